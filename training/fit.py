"""Fine-tune a pretrained encoder to label words."""

import time

import numpy as np
import torch
from transformers import AutoModelForTokenClassification, PreTrainedModel

from shared.pii.lexicon import Hint
from shared.pii.wordpieces import SHAPES
from training.examples import Example, width
from training.samples import LABELS

BASE_MODEL = "sentence-transformers/all-MiniLM-L6-v2"
_LEARNING_RATE = 2e-4
_WARM_UP = 0.06
_TRUST_IN_PARTIAL_LABELS = 0.25
_WEIGHT_OF_PUBLIC_MARKS = 2.5
_TEMPERATURE = 2.0  # Softens the teacher's scores, so that its second choices count too.
_TRUST_IN_TEACHER = 0.5


class _Dropout(torch.nn.Module):  # type: ignore[misc, unused-ignore]
    """Drops one value in ten. It draws eight at a time, since torch's dropout takes a tenth of a CPU's step."""

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        if not self.training:
            return values
        draws = torch.empty(values.numel() // 8, dtype=torch.int64).random_(-(2**63), None).view(torch.uint8)
        return values * (draws.view(values.shape) >= 26).to(values.dtype).mul_(256 / 230)


def new_model(name: str = BASE_MODEL, *, dropout: bool = True) -> PreTrainedModel:
    model = AutoModelForTokenClassification.from_pretrained(
        name, num_labels=len(LABELS), attention_probs_dropout_prob=0.0, attn_implementation="eager"
    )
    for module in list(model.modules()):
        if getattr(getattr(module, "dropout", None), "p", 0):
            module.dropout = _Dropout() if dropout else torch.nn.Identity()
    embeddings = model.base_model.embeddings
    # Frozen, so that words which training never shows stay where pretraining put them.
    embeddings.word_embeddings.weight.requires_grad = False
    # The segment embedding is otherwise idle. It carries each word's case and spacing, which the pieces lose.
    segment = embeddings.token_type_embeddings.weight[0].detach()
    embeddings.token_type_embeddings = torch.nn.Embedding.from_pretrained(segment.repeat(SHAPES, 1), freeze=False)
    model.hints = torch.nn.Parameter(torch.zeros(len(Hint), len(segment)))
    return model


def fit(
    model: PreTrainedModel, batches: list[list[Example]], *, start: float, end: float, rate: float = _LEARNING_RATE
) -> None:
    """The learning rate warms up, then falls along a line from `start` to `end`, both as shares of `rate`."""
    weights = [weight for weight in model.parameters() if weight.requires_grad]
    groups = [
        {"params": [weight for weight in weights if weight is not model.hints]},
        {"params": [model.hints], "lr": 8 * rate},  # These start from nothing.
    ]
    optimiser = torch.optim.AdamW(groups, lr=rate, weight_decay=0.01, fused=True)
    steps = len(batches)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min((step + 1) / (_WARM_UP * steps), start + (end - start) * step / steps)
    )
    model.train()
    losses = []
    for step, batch in enumerate(batches, start=1):
        loss = loss_on(model, batch)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(weights, 1.0)
        optimiser.step()
        optimiser.zero_grad()
        schedule.step()
        losses.append(loss.item())
        if step % 50 == 0:
            print(
                f"step {step}/{steps}  loss {sum(losses[-50:]) / 50:.4f}  {time.process_time():.0f} CPU s", flush=True
            )


def word_logits(model: PreTrainedModel, batch: list[Example]) -> torch.Tensor:
    """The mean over each word's pieces, as the classifier takes it."""
    length = max(map(width, batch))
    columns = [[row + [0] * (length - len(row)) for row in (each.pieces, each.shapes, each.hints)] for each in batch]
    pieces, shapes, hints = torch.tensor(columns).unbind(dim=1)
    each_hint = (hints[..., None] >> torch.arange(len(Hint)) & 1).float()
    embedded = model.base_model.embeddings.word_embeddings(pieces) + each_hint @ model.hints
    is_piece = torch.arange(pieces.shape[1]) < torch.tensor([[len(example.pieces)] for example in batch])
    with torch.autocast("cpu", torch.bfloat16, enabled=torch.ops.mkldnn._is_mkldnn_bf16_supported()):
        logits = model(inputs_embeds=embedded, token_type_ids=shapes, attention_mask=is_piece).logits
    rows: list[int] = []
    owners: list[int] = []
    for number, example in enumerate(batch):
        first_row, first_word = number * pieces.shape[1] + 1, owners[-1] + 1 if owners else 0
        rows += range(first_row, first_row + len(example.word_of_piece))
        owners += [first_word + word for word in example.word_of_piece]
    words = torch.tensor(owners)
    sums = torch.zeros(owners[-1] + 1, len(LABELS)).index_add(0, words, logits.flatten(0, 1)[rows].float())
    return sums / words.bincount()[:, None]


def loss_on(model: PreTrainedModel, batch: list[Example]) -> torch.Tensor:
    logits = word_logits(model, batch)
    loss = _label_loss(logits, batch)
    scores = [example.teacher for example in batch if example.teacher is not None]
    if not scores:
        return loss
    ours, teachers = (
        (each / _TEMPERATURE).log_softmax(dim=1) for each in (logits, torch.tensor(np.concatenate(scores)))
    )
    distance = torch.nn.functional.kl_div(ours, teachers, reduction="batchmean", log_target=True)
    return torch.lerp(loss, distance * _TEMPERATURE**2, _TRUST_IN_TEACHER)


def _label_loss(logits: torch.Tensor, batch: list[Example]) -> torch.Tensor:
    """Cross-entropy, except that an outside word may be of any type that its source never labels."""
    labels = torch.tensor([-1 if label is None else label for example in batch for label in example.labels])
    may_be = torch.tensor([[name in example.unlabelled for name in LABELS] for example in batch])
    may_be = may_be.repeat_interleave(torch.tensor([len(example.labels) for example in batch]), dim=0)
    log_chances = logits.log_softmax(dim=1)
    strict = -log_chances.gather(1, labels.clamp(min=0)[:, None])[:, 0]
    lenient = -log_chances.masked_fill(~may_be, -1e4).logsumexp(dim=1)
    losses = torch.where(labels == 0, torch.lerp(lenient, strict, _TRUST_IN_PARTIAL_LABELS), strict)
    # The public sets leave many names and symptoms unmarked, so there a mark says more than the lack of one.
    weights = torch.where((labels > 0) & may_be[:, 1:].any(dim=1), _WEIGHT_OF_PUBLIC_MARKS, 1.0)
    return (losses * weights * (labels >= 0)).mean()

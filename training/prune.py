"""Keep only the attention heads and feed-forward neurons that this task uses."""

import torch
from transformers import PreTrainedModel

from training.examples import Example
from training.fit import loss_on

_NEURONS_KEPT = 0.45
_HEADS_KEPT = 0.7
_FEWEST_HEADS = 4
_BLOCK = 64  # Matrix kernels work in whole blocks.


def prune(model: PreTrainedModel, batches: list[list[Example]]) -> None:
    layers = model.base_model.encoder.layer
    size = model.config.hidden_size // model.config.num_attention_heads
    neurons = _importance(model, [layer.output.dense for layer in layers], 1, batches)
    heads = _importance(model, [layer.attention.output.dense for layer in layers], size, batches)
    neuron_cut, head_cut = neurons.quantile(1 - _NEURONS_KEPT), heads.quantile(1 - _HEADS_KEPT)
    for layer, of_neurons, of_heads in zip(layers, neurons, heads, strict=True):
        blocks = max(1, round(int((of_neurons > neuron_cut).sum()) / _BLOCK))
        _keep(of_neurons.topk(blocks * _BLOCK).indices, [layer.intermediate.dense], layer.output.dense)
        kept = of_heads.topk(max(_FEWEST_HEADS, int((of_heads > head_cut).sum()))).indices
        attention = layer.attention.self
        columns = (kept[:, None] * size + torch.arange(size)).flatten()
        _keep(columns, [attention.query, attention.key, attention.value], layer.attention.output.dense)
        print(f"kept {len(kept)} heads and {blocks * _BLOCK} neurons", flush=True)


def _keep(units: torch.Tensor, writers: list[torch.nn.Linear], reader: torch.nn.Linear) -> None:
    for writer in writers:
        writer.weight, writer.bias = torch.nn.Parameter(writer.weight[units]), torch.nn.Parameter(writer.bias[units])
    reader.weight = torch.nn.Parameter(reader.weight[:, units])


def _importance(
    model: PreTrainedModel, readers: list[torch.nn.Linear], size: int, batches: list[list[Example]]
) -> torch.Tensor:
    """By layer and unit of `size` inputs: a first-order estimate of how far the loss would move without it."""
    weights = [reader.weight for reader in readers]
    model.eval()
    changes = []
    for batch in batches:
        gradients = torch.autograd.grad(loss_on(model, batch), weights)
        by_input = (torch.stack(weights).detach() * torch.stack(gradients)).sum(dim=1)
        changes.append(by_input.unflatten(1, (-1, size)).sum(dim=2).abs())
    return torch.stack(changes).mean(dim=0)

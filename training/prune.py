"""Narrow the feed-forward layers, which take half of the model's time, to the neurons that this task uses."""

import torch
from transformers import BertForTokenClassification

from training.examples import Example
from training.fit import loss_on

_SHARE_KEPT = 0.45
_BLOCK = 64  # Matrix kernels work in whole blocks.


def prune(model: BertForTokenClassification, batches: list[list[Example]]) -> None:
    layers = model.bert.encoder.layer
    importance = _importance(model, batches)
    cut = importance.quantile(1 - _SHARE_KEPT)
    for layer, scores in zip(layers, importance, strict=True):
        blocks = max(1, round(int((scores > cut).sum()) / _BLOCK))
        kept = scores.topk(blocks * _BLOCK).indices
        widen, narrow = layer.intermediate.dense, layer.output.dense
        widen.weight, widen.bias = torch.nn.Parameter(widen.weight[kept]), torch.nn.Parameter(widen.bias[kept])
        narrow.weight = torch.nn.Parameter(narrow.weight[:, kept])


def _importance(model: BertForTokenClassification, batches: list[list[Example]]) -> torch.Tensor:
    """By layer and neuron: a first-order estimate of how far the loss would move without it."""
    outputs = [layer.output.dense.weight for layer in model.bert.encoder.layer]
    model.eval()
    changes = []
    for batch in batches:
        gradients = torch.autograd.grad(loss_on(model, batch), outputs)
        changes.append((torch.stack(outputs).detach() * torch.stack(gradients)).sum(dim=1).abs())
    return torch.stack(changes).mean(dim=0)

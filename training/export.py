"""Write the trained encoder as an int8 ONNX graph.

The graph is laid out directly in ONNX Runtime's fused operators, for one unpadded window. It is smaller and quicker
to load than a traced one, and does not change with the exporter.
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from onnx import ModelProto, NodeProto, TensorProto, helper, numpy_helper
from onnxruntime.quantization import QuantType, quantize_dynamic

Weights = Mapping[str, NDArray[np.float32]]
_FUSED = "com.microsoft"
_INPUTS = ("pieces", "shapes", "hints")
_EPSILON = 1e-12


def export(weights: Weights, *, layers: int, head_size: int, path: Path) -> None:
    quantize_dynamic(
        _Graph(weights).build(layers, head_size),
        path,
        op_types_to_quantize=["MatMul", "Attention"],
        weight_type=QuantType.QInt8,
        per_channel=True,
        reduce_range=True,  # Seven-bit weights cannot overflow on processors that lack VNNI.
        extra_options={"DefaultTensorType": TensorProto.FLOAT},
    )


class _Graph:
    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._nodes: list[NodeProto] = []
        self._constants: list[TensorProto] = []

    def build(self, layers: int, head_size: int) -> ModelProto:
        hidden = self._embeddings("bert.embeddings")
        for layer in range(layers):
            hidden = self._layer(hidden, f"bert.encoder.layer.{layer}", head_size)
        logits = self._dense(hidden, "classifier")
        graph = helper.make_graph(
            self._nodes,
            "classifier",
            [helper.make_tensor_value_info(name, TensorProto.INT32, [1, "length"]) for name in _INPUTS],
            [helper.make_tensor_value_info(logits, TensorProto.FLOAT, [1, "length", "labels"])],
            self._constants,
        )
        operators = [helper.make_opsetid("", 17), helper.make_opsetid(_FUSED, 1)]
        return helper.make_model(graph, opset_imports=operators, ir_version=8)

    def _embeddings(self, name: str) -> str:
        table = self._weights[f"{name}.word_embeddings.weight"]
        scales = np.abs(table).max(axis=1, keepdims=True) / 127
        rows = self._node("Gather", self._constant(np.round(table / scales).astype(np.int8)), "pieces")
        words = self._node(
            "Mul",
            self._node("Cast", rows, to=TensorProto.FLOAT),
            self._node("Gather", self._constant(scales), "pieces"),
        )
        start, length = self._constant(np.array([0], np.int64)), self._node("Shape", "pieces", start=1)
        positions = self._node("Slice", self._weight(f"{name}.position_embeddings.weight"), start, length)
        shapes = self._node("Gather", self._weight(f"{name}.token_type_embeddings.weight"), "shapes")
        each_hint = self._weights["hints"]
        every_mix = (np.arange(1 << len(each_hint))[:, None] >> np.arange(len(each_hint)) & 1).astype(np.float32)
        hints = self._node("Gather", self._constant(every_mix @ each_hint), "hints")
        return self._normalise(self._node("Add", words, positions), self._node("Add", shapes, hints), name)

    def _layer(self, hidden: str, name: str, head_size: int) -> str:
        projections = [f"{name}.attention.self.{part}" for part in ("query", "key", "value")]
        matrix = self._constant(np.concatenate([self._weights[f"{part}.weight"] for part in projections]).T)
        bias = self._constant(np.concatenate([self._weights[f"{part}.bias"] for part in projections]))
        heads = len(self._weights[f"{projections[0]}.bias"]) // head_size
        attended = self._node("Attention", hidden, matrix, bias, domain=_FUSED, num_heads=heads)
        hidden = self._residual(attended, hidden, f"{name}.attention.output")
        dense = f"{name}.intermediate.dense"
        widened = self._node("BiasGelu", self._product(hidden, dense), self._weight(f"{dense}.bias"), domain=_FUSED)
        return self._residual(widened, hidden, f"{name}.output")

    def _residual(self, value: str, skipped: str, name: str) -> str:
        return self._normalise(self._dense(value, f"{name}.dense"), skipped, name)

    def _normalise(self, value: str, skipped: str, name: str) -> str:
        gain, shift = self._weight(f"{name}.LayerNorm.weight"), self._weight(f"{name}.LayerNorm.bias")
        return self._node("LayerNormalization", self._node("Add", value, skipped), gain, shift, epsilon=_EPSILON)

    def _dense(self, value: str, name: str) -> str:
        return self._node("Add", self._product(value, name), self._weight(f"{name}.bias"))

    def _product(self, value: str, name: str) -> str:
        return self._node("MatMul", value, self._constant(self._weights[f"{name}.weight"].T))

    def _weight(self, name: str) -> str:
        return self._constant(self._weights[name])

    def _constant(self, array: NDArray[np.generic]) -> str:
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(np.ascontiguousarray(array), name))
        return name

    def _node(self, operator: str, *inputs: str, domain: str = "", **attributes: float) -> str:
        name = f"{operator}{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, inputs, [f"{name}.out"], name, None, domain, **attributes))
        return f"{name}.out"

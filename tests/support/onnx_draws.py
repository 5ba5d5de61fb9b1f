"""Small random models, each around one operator, with drawn attributes and versions."""

import random

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from tests.support.onnx_graphs import floats, model, node, single, whole

OPSETS = [7, 8, 9, 10, 11, 12, 13, 14, 15, 18, 19, 21, 22, 23]


class BasicDraw(random.Random):
    """A method for each operator, which gives a model and the shape of its input."""

    def __init__(self, name, seed):
        super().__init__(f"{name} {seed}")
        self.name, self.opset = name, self.choice(OPSETS)

    def __new__(cls, *_):
        return super().__new__(cls)

    def data(self, *shape):
        values = [self.gauss(0, 1) for _ in range(int(np.prod(shape)))]
        return np.array(values, np.float32).reshape(shape)

    def shape(self, least=1, most=4):
        return [self.randint(1, 3) for _ in range(self.randint(least, most))]

    def broadcastable(self, shape):
        return [self.choice([1, each]) for each in shape[self.randint(0, len(shape)) :]]

    def signed(self, axis, rank):
        return axis - rank * (self.opset >= 11 and self.random() < 0.5)

    def some(self, **attributes):
        """So that the defaults are tried too."""
        return {name: value for name, value in attributes.items() if self.random() < 0.65}

    def one(self, shape, *operands, **attributes):
        return single(self.name, shape, *operands, opset=self.opset, **attributes), shape

    def Relu(self):
        return self.one(self.shape(0))

    Abs = Neg = Identity = Relu

    def Add(self):
        whole_shape = self.shape()
        shape, other = self.sample([whole_shape, self.broadcastable(whole_shape)], 2)
        return self.one(shape, *self.sample(["x", self.data(*other)], 2))

    Sub = Mul = Add

    def Div(self):
        shape = self.shape()
        return self.one(shape, self.data(*self.broadcastable(shape)))

    def Max(self):
        shape = self.shape()
        shapes = [self.broadcastable(shape) if self.opset > 7 else shape for _ in range(3)]
        operands = ["x", *(self.data(*each) for each in shapes[: self.randint(0, 3)])]
        return self.one(shape, *self.sample(operands, len(operands)))

    Min = Max

    def LeakyRelu(self):
        return self.one(self.shape(), **self.some(alpha=self.choice([0.0, 0.3, 1.0, 2.5, -0.7])))

    def Clip(self):
        low, high = self.data(2).tolist()
        if self.opset < 11:
            return self.one(self.shape(), **self.some(min=min(low, high), max=max(low, high)))
        choices = [None, low, low, -np.inf], [None, high, high, np.inf]
        bounds = [self.choice(each) for each in choices]
        return self.one(self.shape(), *(b if b is None else floats(b).reshape(()) for b in bounds))

    def MatMul(self):
        stack, (m, k, n) = self.shape(0, 2), self.shape(3, 3)
        left = self.choice([[k], [m, k], [*stack, m, k]])
        right = self.choice([[k], [k, n], [*self.broadcastable(stack), k, n]])
        if self.random() < 0.5:
            return self.one(left, self.data(*right))
        return self.one(right, self.data(*left), "x")

    def Gemm(self):
        m, k, n = self.shape(3, 3)
        flags = self.some(transA=self.randint(0, 1), transB=self.randint(0, 1))
        flags |= self.some(alpha=self.choice([0.3, -2.0]), beta=self.choice([0.0, 1.7]))
        shapes = [[k, m] if flags.get("transA") else [m, k]]
        shapes += [[n, k] if flags.get("transB") else [k, n]]
        shapes += [self.broadcastable([m, n])] * (self.opset < 11 or self.random() < 0.7)
        place = self.randrange(len(shapes))
        operands = ["x" if at == place else self.data(*each) for at, each in enumerate(shapes)]
        return self.one(shapes[place], *operands, **flags)

    def BatchNormalization(self):
        shape, flags = self.shape(2), self.some(epsilon=0.25, momentum=0.5)
        if self.opset < 9:
            flags |= self.some(spatial=self.randint(0, 1))
        each = shape[1:2] if flags.get("spatial", 1) else shape[1:]
        statistics = [self.data(*each) for _ in range(3)]
        return self.one(shape, *statistics, self.data(*each) ** 2, **flags)

    def window(self, dilates):
        rank = self.randint(1, 3)
        kernel, strides, dilations = (self.shape(rank, rank) for _ in range(3))
        flags = self.some(strides=[self.choice([each, each, 5]) for each in strides])
        flags |= self.some(dilations=dilations) if dilates and self.random() < 0.6 else {}
        if self.random() < 0.4:
            flags["auto_pad"] = self.choice(["VALID", "SAME_UPPER", "SAME_LOWER"])
        else:
            flags |= self.some(pads=[self.randrange(each) for each in kernel * 2])
        spans = zip(kernel, flags.get("dilations", [1] * rank), strict=True)
        return kernel, [(k - 1) * d + self.randint(1, 7 - rank) for k, d in spans], flags

    def Conv(self):
        kernel, lengths, flags = self.window(dilates=True)
        flags |= self.some(group=self.randint(1, 3), kernel_shape=kernel)
        groups, depth = flags.get("group", 1), self.randint(1, 2)
        maps = groups * self.randint(1, 2)
        operands = [self.data(maps, depth, *kernel), self.data(maps)][: self.randint(1, 2)]
        return self.one([self.randint(1, 2), groups * depth, *lengths], *operands, **flags)

    def MaxPool(self):
        is_maximum = self.name == "MaxPool"
        kernel, lengths, flags = self.window(dilates=self.opset >= (10 if is_maximum else 19))
        if self.opset >= 10:
            flags |= self.some(ceil_mode=self.randint(0, 1))
        if not is_maximum:
            flags |= self.some(count_include_pad=self.randint(0, 1))
        elif self.opset >= 8:
            flags |= self.some(storage_order=self.randint(0, 1))
        return self.one([*self.shape(2, 2), *lengths], kernel_shape=kernel, **flags)

    AveragePool = MaxPool

    def Flatten(self):
        shape = self.shape()
        least = -len(shape) if self.opset >= 11 else 0
        return self.one(shape, **self.some(axis=self.randint(least, len(shape))))

    def Reshape(self):
        shape = self.shape(2)
        kept = self.randint(0, len(shape) - 1)
        lengths = [0] * kept + self.sample([*shape[kept:], 1], len(shape) - kept + 1)
        if self.random() < 0.5:
            lengths[self.randrange(kept, len(lengths))] = -1
        flags = self.some(allowzero=int(not kept)) if self.opset >= 14 else {}
        return self.one(shape, whole(*lengths), **flags)

    def Transpose(self):
        shape = self.shape()
        return self.one(shape, **self.some(perm=self.sample(range(len(shape)), len(shape))))

    def Concat(self):
        shape = self.shape()
        axis = self.randrange(len(shape))
        other = self.data(*shape[:axis], self.randint(0, 2), *shape[axis + 1 :])
        operands = self.sample(["x", "x", other], self.randint(2, 3))
        return self.one(shape, *operands, axis=self.signed(axis, len(shape)))

    def Slice(self):
        shape = [each + 2 for each in self.shape(1, 3)]
        axes = self.sample(range(len(shape)), self.randint(1, len(shape)))
        axes = [self.signed(each, len(shape)) for each in axes]
        starts = [self.choice([-9, -2, -1, 0, 0, 1, 9]) for _ in axes]
        ends = [self.choice([-(2**63), -9, -1, 0, 2, 3, 2**62]) for _ in axes]
        if self.opset < 10:
            return self.one(shape, starts=starts, ends=ends, **self.some(axes=axes))
        steps = [self.choice([1, 2, -1, -2]) for _ in axes]
        optional = [self.choice([whole(*each), whole(*each), None]) for each in (axes, steps)]
        return self.one(shape, whole(*starts), whole(*ends), *optional)

    def with_axes(self, shape, axes, rank):
        axes = [self.signed(each, rank) for each in axes]
        return self.one(shape, axes=axes) if self.opset < 13 else self.one(shape, whole(*axes))

    def Squeeze(self):
        shape = self.sample([1, 1, 2, 3], 4)
        if self.random() < 0.3:
            return self.one(shape)
        ones = [axis for axis, length in enumerate(shape) if length == 1]
        return self.with_axes(shape, self.sample(ones, self.randint(1, 2)), 4)

    def Unsqueeze(self):
        shape, added = self.shape(0, 3), self.randint(1, 2)
        rank = len(shape) + added
        return self.with_axes(shape, self.sample(range(rank), added), rank)

    def Gather(self):
        shape = self.shape()
        flags = self.some(axis=self.signed(self.randrange(len(shape)), len(shape)))
        length, layout = shape[flags.get("axis", 0)], self.shape(0, 2)
        picks = [self.signed(self.randrange(length), length) for _ in range(int(np.prod(layout)))]
        return self.one(shape, whole(*picks).reshape(layout), **flags)

    def added_to_x(self, *nodes, **constants):
        """x plus the tensor c, after a cast to float."""
        cast = node("Cast", ["c"], ["f"], to=TensorProto.FLOAT)
        nodes = [*nodes, cast, node("Add", ["x", "f"], ["y"])]
        return model(nodes, [1, 1], constants, self.opset), [1, 1]

    def Constant(self):
        values = [{"value": numpy_helper.from_array(self.data(2, 3))}]
        if self.opset >= 12:
            positions = self.choice([whole(1, 5), whole([0, 1], [1, 2])])
            sparse = map(numpy_helper.from_array, (self.data(2), positions))
            values += [{"sparse_value": helper.make_sparse_tensor(*sparse, [2, 3])}]
            values += [{"value_float": 0.1}, {"value_floats": [0.1, 2.0]}]
            values += [{"value_int": -3}, {"value_ints": [4, 5]}]
        return self.added_to_x(node("Constant", [], ["c"], **self.choice(values)))

    def Cast(self):
        if self.random() < 0.3:
            there = node("Cast", ["x"], ["wide"], to=TensorProto.DOUBLE)
            back = node("Cast", ["wide"], ["y"], to=TensorProto.FLOAT)
            return model([there, back], [3], opset=self.opset), [3]
        kinds = [TensorProto.FLOAT16, TensorProto.DOUBLE, TensorProto.BFLOAT16]
        self.opset = max(self.opset, 13)
        stored = (9 * self.data(3)).astype(self.choice([np.float16, np.float64, np.int32]))
        return self.added_to_x(node("Cast", ["s"], ["c"], to=self.choice(kinds)), s=stored)

    def Shape(self):
        ends = self.some(start=self.randint(-5, 1), end=self.choice([-1, 2, 9]))
        measure = node("Shape", ["s"], ["c"], **(ends if self.opset >= 15 else {}))
        return self.added_to_x(measure, s=self.data(*self.shape(3)))

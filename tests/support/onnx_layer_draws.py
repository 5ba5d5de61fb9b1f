"""More random models: reductions, indexing, resizing, recurrence and scikit-learn's operators."""

import math

import numpy as np
from onnx import helper

from dpexact.bridges.onnx.operators import OPERATORS
from tests.support.onnx_draws import BasicDraw
from tests.support.onnx_graphs import floats, model, node, whole


class Draw(BasicDraw):
    def since(self, opset):
        self.opset = max(self.opset, opset)

    def indices(self, length, *shape):
        picks = [self.randrange(-length, length) for _ in range(math.prod(shape))]
        return whole(*picks).reshape(shape)

    Sum = Mean = BasicDraw.Max

    def PRelu(self):
        shape = self.shape()
        return self.one(shape, np.asarray(2 * self.data(*self.broadcastable(shape))))

    def HardSigmoid(self):
        return self.one(self.shape(), **self.some(alpha=self.choice([0.7, -2.0]), beta=0.3))

    def Shrink(self):
        self.since(9)
        return self.one(self.shape(), lambd=0.3, bias=0.3)

    def Dropout(self):
        if self.opset < 12:
            return self.one(self.shape(), **self.some(ratio=0.3))
        return self.one(self.shape(), *[floats(0.3)[0, ...], np.array(False)][: self.randint(0, 2)])

    def Where(self):
        """A LeakyRelu with its kink moved, spelled with any comparison; or a constant mask."""
        self.since(12)
        shape = self.shape()
        if self.random() < 0.3:
            mask = np.asarray(self.data(*self.broadcastable(shape)) > 0)
            return self.one(shape, mask, "x", self.data(1))
        test = self.choice(["Greater", "GreaterOrEqual", "Less", "LessOrEqual"])
        nodes = [node("Sub", ["x", "kink"], ["d"]), node("Mul", ["d", "slope"], ["e"])]
        nodes += [node(test, self.sample(["x", "kink"], 2), ["t"]), node("Not", ["t"], ["n"])]
        nodes += [node("Where", [self.choice("tn"), *self.sample("de", 2)], ["y"])]
        return model(nodes, shape, {"kink": self.data(1), "slope": self.data(1)}, self.opset), shape

    def ReduceSum(self):
        shape, flags = self.shape(), self.some(keepdims=self.randint(0, 1))
        axes = self.sample(range(len(shape)), self.randint(0, len(shape)))
        axes = [self.signed(each, len(shape)) for each in axes]
        if self.opset < (13 if self.name == "ReduceSum" else 18):
            return self.one(shape, **flags, **({"axes": axes} if axes else {}))
        flags |= self.some(noop_with_empty_axes=self.randint(0, 1))
        return self.one(shape, whole(*axes) if axes else None, **flags)

    ReduceMean = ReduceMax = ReduceMin = ReduceL1 = ReduceSum

    def GlobalAveragePool(self):
        return self.one(self.shape(3, 5))

    GlobalMaxPool = GlobalAveragePool

    def CumSum(self):
        self.since(11)
        shape, flags = self.shape(), self.some(exclusive=1, reverse=1)
        return self.one(shape, self.indices(len(shape)), **flags)

    def TopK(self):
        self.since(11)
        shape = [each + 2 for each in self.shape(1, 2)]
        flags = self.some(axis=self.randrange(len(shape)), largest=0)
        k = whole(self.randint(1, shape[flags.get("axis", -1)]))
        nodes = [node("TopK", ["x", "k"], ["y", "where"], **flags)]
        return model(nodes, shape, {"k": k}, self.opset), shape

    def Einsum(self):
        self.since(12)
        equation = self.choice(["bij,kj->bik", "ij,jk", "...j,jk->...k", "ii,i->i", "ji,j,k->"])
        sizes = dict(zip("bijk.", self.shape(5, 5), strict=True))
        parts = equation.replace("...", "..").partition("->")[0].split(",")
        first, *others = ([sizes[label] for label in part] for part in parts)
        return self.one(first, *(self.data(*each) for each in others), equation=equation)

    def Split(self):
        sizes, shape = self.shape(2, 3), self.shape()
        axis, is_equal = self.randrange(len(shape)), self.random() < 0.4
        shape[axis] = 3 * len(sizes) if is_equal else sum(sizes)
        flags, inputs = {"axis": self.signed(axis, len(shape))}, ["x"]
        if is_equal and self.opset >= 18:
            flags["num_outputs"], shape[axis] = len(sizes), shape[axis] - self.randint(0, 1)
        elif not is_equal and self.opset < 13:
            flags["split"] = sizes
        elif not is_equal:
            inputs.append("sizes")
        nodes = [node("Split", inputs, self.sample("yab"[: len(sizes)], len(sizes)), **flags)]
        return model(nodes, shape, {"sizes": whole(*sizes)}, self.opset), shape

    def SplitToSequence(self):
        self.since(11)
        shape = self.sample([5, 2], 2)
        stored = {"at": self.indices(2), "split": self.choice([np.array(2), whole(1, 3, 1)])}
        inputs = ["x", "split"][: self.randint(1, 2)]
        flags = {} if inputs[1:] else self.some(keepdims=0)
        nodes = [node("SplitToSequence", inputs, ["s"], axis=shape.index(5), **flags)]
        return model(
            [*nodes, node("SequenceAt", ["s", "at"], ["y"])], shape, stored, self.opset
        ), shape

    def Expand(self):
        self.since(8)
        shape = self.shape()
        return self.one(self.broadcastable(shape), whole(*self.broadcastable(shape)))

    def Tile(self):
        shape = self.shape(1, 3)
        return self.one(shape, whole(*self.shape(len(shape), len(shape))))

    def DepthToSpace(self):
        (batch, depth, *lengths), size = self.shape(4, 4), self.randint(1, 2)
        flags = self.some(mode=self.choice(["DCR", "CRD"])) if self.opset >= 11 else {}
        return self.one([batch, depth * size**2, *lengths], blocksize=size, **flags)

    def SpaceToDepth(self):
        (batch, depth, height, width), size = self.shape(4, 4), self.randint(1, 2)
        return self.one([batch, depth, height * size, width * size], blocksize=size)

    def Pad(self):
        shape = [each + 3 for each in self.shape(1, 3)]
        mode = self.choice(["constant", "reflect", "edge", "wrap"][: 3 + (self.opset >= 19)])
        pads = [self.randint(-1, 1 if mode == "reflect" else 2) for _ in 2 * shape]
        if self.opset < 11:
            return self.one(shape, pads=pads, mode=mode, **self.some(value=0.3))
        axes = whole(*self.sample(range(-len(shape), 0), len(shape))) if self.opset >= 18 else None
        operands = whole(*pads), self.choice([None, self.data()]), axes
        return self.one(shape, *operands[: 2 + (self.opset >= 18)], mode=mode)

    def Trilu(self):
        self.since(14)
        return self.one(self.shape(2), self.choice([None, self.indices(3)]), **self.some(upper=0))

    def GatherElements(self):
        self.since(11)
        shape = self.shape()
        axis, layout = self.randrange(len(shape)), [self.randint(1, each) for each in shape]
        return self.one(shape, self.indices(shape[axis], *layout), axis=axis)

    def GatherND(self):
        self.since(12)
        shape, batch = self.shape(2), self.randint(0, 1)
        lengths = shape[batch : self.randint(batch + 1, len(shape))]
        layout = [*shape[:batch], *self.shape(0, 2)]
        indices = np.stack([self.indices(each, *layout) for each in lengths], -1)
        return self.one(shape, indices, batch_dims=batch)

    def ScatterND(self):
        self.since(18)
        shape, reduction = [3, *self.shape(0, 2)], self.choice(["none", "add", "max", "min", "mul"])
        rows = whole(*self.sample([0, -2, 2], 2)) if reduction == "none" else self.indices(3, 2)
        indices = rows[:, None]
        if self.name == "ScatterElements":
            indices = np.broadcast_to(rows.reshape(2, *[1] * len(shape[1:])), [2, *shape[1:]])
        return self.one(shape, indices.copy(), self.data(2, *shape[1:]), reduction=reduction)

    ScatterElements = ScatterND

    def ConvTranspose(self):
        rank, groups, depth = (self.randint(1, 2) for _ in range(3))
        kernel, strides, dilations, lengths = (self.shape(rank, rank) for _ in range(4))
        lengths = [each + 2 for each in lengths]
        flags = {"group": groups, "strides": strides} | self.some(dilations=dilations)
        flags |= self.some(output_padding=[self.randrange(each) for each in strides])
        if (way := self.random()) < 0.5:
            flags["pads"] = [self.randint(0, 1) for _ in range(2 * rank)]
        elif way < 0.8:
            flags["auto_pad"] = self.choice(["VALID", "SAME_UPPER", "SAME_LOWER"])
        else:
            flags["output_shape"] = [(n - 1) * s + 1 for n, s in zip(lengths, strides, strict=True)]
        operands = [self.data(groups * depth, 2, *kernel), self.data(groups * 2)]
        shape = [self.randint(1, 2), groups * depth, *lengths]
        return self.one(shape, *operands[: self.randint(1, 2)], **flags)

    def Col2Im(self):
        self.since(18)
        kernel, strides, dilations, counts = (np.array(self.shape(2, 2)) for _ in range(4))
        pads, counts = [self.randint(0, 1) for _ in range(4)], counts + 2
        image = (counts - 1) * strides + (kernel - 1) * dilations + 1 - pads[:2] - pads[2:]
        flags = {"strides": strides.tolist(), "dilations": dilations.tolist(), "pads": pads}
        shape = [2, 2 * int(kernel.prod()), int(counts.prod())]
        return self.one(shape, whole(*image), whole(*kernel), **flags)

    def Upsample(self):
        self.opset = self.choice([7, 9])
        scales = [1.0, 1.0, *(self.choice([1.0, 1.5, 2.0, 2.3, 3.0]) for _ in range(2))]
        shape, flags = [1, 2, 3, 4], self.some(mode="linear")
        if self.opset == 7:
            return self.one(shape, scales=scales, **flags)
        return self.one(shape, floats(*scales), **flags)

    def Resize(self):
        self.since(10)
        shape = [1, 2, self.randint(4, 10), self.randint(4, 6)]
        scales = floats(1, 1, *(self.choice([0.3, 0.5, 0.7, 1, 1.5, 2, 2.3]) for _ in range(2)))
        if self.opset == 10:
            return self.one(shape, scales, **self.some(mode="linear"))
        places = ["half_pixel", "pytorch_half_pixel", "align_corners", "asymmetric"]
        places += ["half_pixel_symmetric"] * (self.opset >= 19)
        mode = self.choice(["nearest", "linear", "cubic"])
        flags = self.some(coordinate_transformation_mode=self.choice(places)) | {"mode": mode}
        if mode == "nearest":
            flags |= self.some(nearest_mode=self.choice(["floor", "ceil", "round_prefer_ceil"]))
        elif self.opset >= 18:
            flags |= self.some(antialias=self.randint(0, 1))
        if mode == "cubic":
            flags |= self.some(cubic_coeff_a=-0.5, exclude_outside=self.randint(0, 1))
        if self.random() < 0.5:
            return self.one(shape, floats(), scales, **flags)
        sizes = whole(1, 2, self.randint(1, 14), self.randint(1, 9))
        return self.one(shape, floats(), floats() if self.opset < 13 else None, sizes, **flags)

    def RNN(self):
        steps, batch, width, size = self.shape(4, 4)
        direction = self.choice(["forward", "reverse", "bidirectional"])
        ways = 1 + (direction == "bidirectional")
        shapes = {"W": (size, width), "R": (size, size), "B": (2 * size,), "H": (batch, size)}
        stored = {name: self.data(ways, *each) for name, each in shapes.items()}
        inputs = ["x", "W", "R", self.choice(["B", ""]), "", self.choice(["H", ""])]
        flags = {"direction": direction, "hidden_size": size, "activations": ["Relu"] * ways}
        nodes, shape = [node("RNN", inputs, self.sample("yz", 2), **flags)], [steps, batch, width]
        return model(nodes, shape, stored, self.opset), shape

    def learned(self, *operands, **attributes):
        """An operator of ai.onnx.ml, on two samples of three features."""
        graph, shape = self.one([2, 3], *operands, domain="ai.onnx.ml", **attributes)
        graph.opset_import.append(helper.make_opsetid("ai.onnx.ml", 1))
        return graph, shape

    def numbers(self, count):
        return self.data(count).tolist()

    def Scaler(self):
        count = self.choice([1, 3])
        return self.learned(offset=self.numbers(count), scale=self.numbers(count))

    def LinearRegressor(self):
        targets = self.randint(1, 3)
        flags = self.some(intercepts=self.numbers(targets))
        return self.learned(coefficients=self.numbers(3 * targets), targets=targets, **flags)

    def SVMRegressor(self):
        count = self.randint(0, 2)
        flags = {"support_vectors": self.numbers(3 * count), "n_supports": count} if count else {}
        flags |= {"kernel_params": [0.5, 0.25, 3.0], "rho": self.numbers(1)}
        return self.learned(coefficients=self.numbers(count or 3), **flags)

    def ArrayFeatureExtractor(self):
        return self.learned(self.indices(3, *self.shape(1, 2)) % 3)

    def Imputer(self):
        return self.learned(imputed_value_floats=self.numbers(3), replaced_value_float=math.nan)


# The others work on constants, and are compared with the cases that come with ONNX.
DRAWN = sorted(name for name in OPERATORS if hasattr(Draw, name))

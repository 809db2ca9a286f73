"""Adam and Muon. Making one of torch.optim's classes imports its compiler, which takes a second."""

from collections.abc import Iterable

import torch
from torch import Tensor
from torch.optim.adam import adam

# Jordan et al.'s momentum, and the odd polynomial of their Newton-Schulz step.
_MOMENTUM = 0.95
_LINEAR, _CUBIC, _QUINTIC = 3.4445, -4.775, 2.0315
_NEWTON_SCHULZ_STEPS = 4


class Optimizer:
    """A rule that moves weights. A checkpoint keeps only `state` and the step's number."""

    def __init__(self, weights: Iterable[Tensor], rate: float, moments: int) -> None:
        self.weights, self.rate = list(weights), rate
        self.state = [torch.zeros_like(w) for _ in range(moments) for w in self.weights]

    def step(self, gradients: list[Tensor], number: int, rate: float) -> None:
        """Move the weights; `number` counts steps from one."""
        raise NotImplementedError


class Adam(Optimizer):
    """Torch's Adam with its defaults, called as a function."""

    def __init__(self, weights: Iterable[Tensor], rate: float, beta: float = 0.9) -> None:
        super().__init__(weights, rate, moments=2)
        self.beta = beta

    def step(self, gradients: list[Tensor], number: int, rate: float) -> None:
        means, squares = self.state[: len(gradients)], self.state[len(gradients) :]
        steps_done = list(torch.full((len(gradients),), number - 1.0).unbind())
        adam(
            self.weights,
            gradients,
            means,
            squares,
            [],
            steps_done,
            foreach=not self.weights[0].is_mps,
            lr=rate,
            beta1=self.beta,
            beta2=0.999,
            eps=1e-8,
            weight_decay=0,
            amsgrad=False,
            maximize=False,
        )


class Muon(Optimizer):
    """Momentum made orthogonal (Jordan et al., 2024), for convolution kernels and matrices."""

    def __init__(
        self, kernels: Iterable[Tensor], rate: float, decay: float, bfloat16: bool
    ) -> None:
        super().__init__(kernels, rate, moments=1)
        self.decay = decay
        self.precision = torch.bfloat16 if bfloat16 else torch.float32

    def step(self, gradients: list[Tensor], number: int, rate: float) -> None:
        for kernel, gradient, momentum in zip(self.weights, gradients, self.state, strict=True):
            momentum.lerp_(gradient, 1 - _MOMENTUM)
            direction = gradient.lerp(momentum, _MOMENTUM).movedim(1, -1)
            update = _orthogonalise(direction.flatten(1).to(self.precision))
            kernel.mul_(1 - rate * self.decay)
            kernel.sub_(update.view(direction.shape).movedim(-1, 1), alpha=rate)


def _orthogonalise(matrix: Tensor) -> Tensor:
    """Newton-Schulz steps, which bring every singular value near one."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonalise(matrix.T).T.contiguous()
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(_NEWTON_SCHULZ_STEPS):
        gram = matrix @ matrix.T
        polynomial = torch.addmm(gram, gram, gram, beta=_CUBIC, alpha=_QUINTIC)
        matrix = torch.addmm(matrix, polynomial, matrix, beta=_LINEAR)
    return matrix

"""Adam and Muon. They stand in for torch.optim, whose first use costs seconds of imports."""

from collections.abc import Iterable

import torch
from torch import Tensor


class Optimizer:
    """`state` is all that a checkpoint must keep, besides the step's number."""

    def __init__(self, weights: Iterable[Tensor], rate: float, moments: int) -> None:
        self.weights, self.rate = list(weights), rate
        self.state = [torch.zeros_like(w) for _ in range(moments) for w in self.weights]

    def step(self, gradients: list[Tensor], number: int, rate: float) -> None:
        """Move the weights; `number` counts steps from one."""
        raise NotImplementedError


class Adam(Optimizer):
    def __init__(self, weights: Iterable[Tensor], rate: float, beta: float = 0.9) -> None:
        super().__init__(weights, rate, moments=2)
        self.beta = beta

    def step(self, gradients: list[Tensor], number: int, rate: float) -> None:
        means, squares = self.state[: len(gradients)], self.state[len(gradients) :]
        torch._foreach_lerp_(means, gradients, 1 - self.beta)
        torch._foreach_mul_(squares, 0.999)
        torch._foreach_addcmul_(squares, gradients, gradients, 0.001)
        correction = (1 - 0.999**number) ** 0.5
        spreads = torch._foreach_sqrt(squares)
        torch._foreach_add_(spreads, 1e-8 * correction)
        size = rate * correction / (1 - self.beta**number)
        torch._foreach_addcdiv_(self.weights, means, spreads, -size)


class Muon(Optimizer):
    """Momentum made orthogonal (Jordan et al., 2024), for convolution kernels."""

    def __init__(
        self, kernels: Iterable[Tensor], rate: float, decay: float, bfloat16: bool
    ) -> None:
        super().__init__(kernels, rate, moments=1)
        self.decay = decay
        self.precision = torch.bfloat16 if bfloat16 else torch.float32

    def step(self, gradients: list[Tensor], number: int, rate: float) -> None:
        for kernel, gradient, momentum in zip(self.weights, gradients, self.state, strict=True):
            momentum.lerp_(gradient, 0.05)
            direction = gradient.lerp(momentum, 0.95).permute(0, 2, 3, 1)
            update = _orthogonalise(direction.flatten(1).to(self.precision))
            kernel.mul_(1 - rate * self.decay)
            kernel.sub_(update.view(direction.shape).permute(0, 3, 1, 2), alpha=rate)


def _orthogonalise(matrix: Tensor) -> Tensor:
    """Newton-Schulz steps, which bring every singular value near one."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonalise(matrix.T).T.contiguous()
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(4):
        gram = matrix @ matrix.T
        polynomial = torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
        matrix = torch.addmm(matrix, polynomial, matrix, beta=3.4445)
    return matrix

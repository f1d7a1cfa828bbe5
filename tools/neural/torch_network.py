"""A network in PyTorch, for fitting."""

from typing import Any

import torch
from torch.nn import functional

from pcgviewer.methods.neural.layers import SHARPNESS, Architecture, own_frame_logits
from pcgviewer.model.types import Floats


class TorchNetwork:
    """Tensors are ``(clips, channels, 1, frames)`` with channels last, the layout that is fastest on a processor."""

    def __init__(self, architecture: Architecture) -> None:
        self._forward = architecture.forward
        self.modules = torch.nn.ModuleDict()
        for name, layer in architecture.layers.items():
            normalised = layer.rectified or name.startswith(("keys", "values"))
            convolution = torch.nn.Conv2d(
                layer.inputs,
                layer.outputs,
                (1, layer.kernel_size),
                stride=(1, 2 if layer.kernel_size == 2 else 1),
                padding=(0, layer.dilation if layer.kernel_size == 3 else 0),
                dilation=(1, layer.dilation),
                bias=not normalised,
            )
            parts = [convolution, *[torch.nn.BatchNorm2d(layer.outputs)] * normalised]
            if name.startswith(("down", "up", "values")):  # residual layers start small
                torch.nn.init.constant_(parts[1].weight, 0.4)
            self.modules[name] = torch.nn.Sequential(*parts, *[torch.nn.ReLU(inplace=True)] * layer.rectified)
        self.modules.to(memory_format=torch.channels_last)

    def __call__(self, levels: Any) -> Any:
        """From ``(clips, frames, bands)`` to ``(clips, frames, outputs)``."""
        return self._forward(levels[:, None].permute(0, 3, 1, 2), self).permute(0, 2, 3, 1)[:, 0]

    def layer(self, name: str, x: Any) -> Any:
        return self.modules[name](x)

    def upsample(self, x: Any) -> Any:
        return functional.interpolate(x, scale_factor=(1, 2))

    def attend(self, keys: Any, values: Any) -> Any:
        keys = functional.normalize(keys.permute(0, 2, 3, 1)[:, 0], dim=-1)
        similarity = torch.baddbmm(torch.from_numpy(own_frame_logits(keys.shape[1])), keys, keys.mT, alpha=SHARPNESS)
        return (similarity.softmax(dim=-1) @ values.permute(0, 2, 3, 1)[:, 0])[:, None].permute(0, 3, 1, 2)

    def arrays(self) -> dict[str, Floats]:
        """The weights for ``Network``, with each batch normalisation folded into its convolution."""
        self.modules.eval()
        arrays = {}
        for name, parts in self.modules.items():
            fused = torch.nn.utils.fuse_conv_bn_eval(parts[0], parts[1]) if len(parts) > 1 else parts[0]
            arrays[f"{name}.weight"] = fused.weight.detach()[:, :, 0].permute(2, 1, 0).contiguous().numpy()
            arrays[f"{name}.bias"] = fused.bias.detach().numpy()
        return arrays

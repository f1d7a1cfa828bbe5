"""Fitting the ``neural`` engine. Only ``torch_network`` needs PyTorch."""

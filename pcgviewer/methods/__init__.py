"""The methods: one registry, the protocols, the shared decoder, and a package for each method."""

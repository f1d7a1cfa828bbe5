"""Audio files, label formats, the review file and model files."""

"""Speed and memory, each beside its baseline or target. Run them with ./run benchmark."""

"""Between a study and the messages of its station: the fields that it would send, and the study that messages give."""

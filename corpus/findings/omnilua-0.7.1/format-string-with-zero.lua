string.format("%a%-s", 0, "\0")

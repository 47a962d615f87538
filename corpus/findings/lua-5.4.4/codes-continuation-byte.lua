utf8.codes("\191")

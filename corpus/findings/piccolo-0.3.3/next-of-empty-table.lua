print(next({}))

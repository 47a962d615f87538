print(({[type] = 0})[type])

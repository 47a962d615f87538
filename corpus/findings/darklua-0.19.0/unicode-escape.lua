print(0 and "\195\169")

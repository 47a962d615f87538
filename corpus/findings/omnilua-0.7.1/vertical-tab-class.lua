print(string.match("\11", "%S"))

print(#{nil})

print("\255")

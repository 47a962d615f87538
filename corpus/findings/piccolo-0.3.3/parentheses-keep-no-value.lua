print((print()))

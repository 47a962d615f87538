print(tonumber("0x6p-1074"))

return 1, 0xA.8p-1, 3., .5e+2, 9223372036854775807, 0xffffffffffffffff, -- to the end
  "a\n\x41\65\u{e9}\z
   b", 'c\
d', [[
e]], [==[]]]==] --[=[ long
]=]

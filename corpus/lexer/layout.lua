-- Comments, line breaks of every kind, and how a message shows each kind of token.
local function show(source)
  local f, message = load(source, "=layout")
  print(string.format("%q", source), string.format("%q", f and select(2, pcall(f)) or message))
end

for _, gap in ipairs {
  " \t\v\f", "\n", "\r", "\r\n", "\n\r", "\n\n", "\r\r", "\r\n\r\n", "\n\r\n", "\r\n\n\r",
  "--\n", "-- a\r", "--[\n", "--[=\n", "--[=a[\n", "--]]\n", "---[[\n", "--[[]]", "--[[\n\r\n]]",
  "--[==[ ]] ]=] \n ]==]", "--[[ --[[ ]]", "--\0\n", "--[[", "--[=[\n]]", "--",
  "_ = 'a\\\nb'", "_ = 'a\\z\n\n b'", "_ = [[\n\n]]",
} do
  show(gap .. " error('here')")
end

for token in ([[
  and break do else elseif end false for function goto if in local nil not or repeat return then
  true until while + - * / // % ^ # & ~ | << >> == ~= <= >= < > = ( ) { } [ ] :: ; : , . .. ... ....
  === ~== <<= >>> /// ::: 12 0x1P4 1e1 'a\65' "a\0b" @ $ ? ! ` \
]]):gmatch("%S+") do
  show("for " .. token)
end
for _, token in ipairs { "", "\0", "\1", "\127", "\128", "\255", "[[\na\r\nb]]", "[=[]=]", "'\\z\n'" } do
  show("for " .. token)
end
show("local And, _, __1, endx, goto_ = 1, 2, 3, 4, 5 return And + _ + __1 + endx + goto_")
show("#!/usr/bin/lua\nreturn 1")

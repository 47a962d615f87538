-- Every escape and long bracket, and what the message shows of a bad one.
local function show(text)
  local f, message = load("return " .. text, "=string")
  local result = f and table.concat({ f():byte(1, -1) }, " ") or message
  print(string.format("%q", text), string.format("%q", result))
end

for _, body in ipairs {
  [[\a\b\f\n\r\t\v\\\"\']], [[\0\00\000\0000]], [[\9\99\255\2555]], [[\x00\x7f\xFf\x410]],
  [[\u{0}\u{7F}\u{80}\u{7FF}\u{800}\u{FFFF}]], [[\u{10000}\u{1FFFFF}\u{200000}\u{3FFFFFF}]],
  [[\u{4000000}\u{7FFFFFFF}\u{D800}\u{000000000041}]],
  "a\\\nb", "a\\\rb", "a\\\r\nb", "a\\\n\rb", "a\\z \t\v\f\n\r\n b", "\\z\\z", "\0\255\t",
  [[ab\q]], [[\65\256]], [[\999x]], [[\x]], [[\x4]], [[\xg0]], [[\x4g]], [[\u]], [[\u41]], [[\u{]],
  [[\u{}]], [[\u{41]], [[\u{4g}]], [[\u{80000000}]], [[\u{FFFFFFFFF}]], [[a\0b\q]], [[\ ]],
  "a\nb", "a\rb", "a\\\n\nb", "a\\z\n\n\\y",
} do
  show('"' .. body .. '"')
end
for _, cut in ipairs { "'", "'a", "'a\\", "'\\z", "'\\x", "'\\x4", "'\\u", "'\\u{", "'\\u{4", "'\\25" } do
  show(cut)
end
for _, long in ipairs {
  "[[]]", "[[\n]]", "[[\n\n]]", "[[\r\na\r\nb\n\rc\rd\n\n\r\r]]", "[[\\n]]", "[=[]]]=]", "[==[]=]]===]==]",
  "[[a]=]]", "[=[[=[]=]", "[[\0]]", "[[", "[[a\n\nb]", "[=[a]]", "[=", "[==a", "[= [a]=]",
} do
  show(long)
end

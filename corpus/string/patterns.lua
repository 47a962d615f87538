-- What each construct of a pattern matches.
local function try(...) print(pcall(...)) end

local every_byte = {}
for code = 0, 255 do every_byte[code + 1] = string.char(code) end
every_byte = table.concat(every_byte)

local function members(class)
  local _, count = every_byte:gsub(class, "")
  print(class, count, every_byte:find(class .. "+"))
end
for letter in ("acdglpsuwxzACDGLPSUWXZy.%"):gmatch(".") do members("%" .. letter) end
for _, set in ipairs {
  ".", "[]]", "[^]]", "[a-]", "[-a]", "[c-a]", "[%]-a]", "[a-c-e]", "[%d%u_]", "[^%s%d]", "[a-%%]",
  "[^^]", "[?-\192]", "[%a-z]",
} do members(set) end

for _, suffix in ipairs {"", "?", "*", "+", "-"} do
  for _, subject in ipairs {"", "b", "aab", "aaa"} do
    local item = "(a" .. suffix .. ")"
    print(suffix, subject, subject:match(item), subject:match(item .. "b"), subject:match(item .. "a$"))
  end
end
print(("<a><b>"):match("<(.*)>"), ("<a><b>"):match("<(.-)>"), ("*+"):match("*+"), ("a*"):match("(a)*"))

print(("f(a(b)c) (d"):match("%b()"), ("((a)"):match("%b()"), ("'x' 'y'"):match("%b''"))
print(("(a"):match("%b()"), ("a"):match("a%b\0\0"))
print(("one two3 four"):gsub("%f[%w]%a+%f[%W]", "<%0>"))
print(("ab"):find("%f[%z]"), ("ab"):find("%f[^%z]"), (""):find("%f[%z]"))
print(([[say "it's" now]]):match("(['\"])(.-)%1"))
print(("abcabc"):match("^(.+)%1$"), ("aa"):match("()a%1"), ("x"):match("(y*)%1x"))
try(string.match, ("a"):rep(32), ("(a)"):rep(32))

-- find and match: plain text, anchors, starting positions and captures.
local function try(...) print(pcall(...)) end

for _, start in ipairs {math.mininteger, -2, 0, 1, 3, 6, 7, 8} do
  print(start, ("banana"):find("an", start))
  print(start, ("banana"):find("", start))
  print(start, ("banana"):find("^(n?)()", start))
  print(start, ("banana"):match(".?$", start))
end
print(("a.b+c"):find(".", 1, true), ("a.b+c"):find("b+", 1, true))
print(("f(x)"):find(")"), ("a]"):find("]"), ("a\0b"):find("\0b"), ("ab"):find("abc"))
print((("-"):rep(300) .. "needle"):find("needle"))
print(("a$b^"):match("a$b^"), ("^a"):match("^^a"), ("ab"):match("^b"))
print(("key = value"):match("^(%w+)%s*=%s*(%w+)$"))
print(("2031-07-04"):find("((%d+)-(%d+))-()"))
print(("  padded  "):match("^%s*(.-)%s*$"), string.match(3.25, "%.(%d+)"), string.find(123, 3))

try(string.find)
try(string.find, "a")
try(string.find, "a", "a", 0.5)
try(string.match, "a", {})

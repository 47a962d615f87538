-- gsub with each kind of replacement.
local function try(...) print(pcall(...)) end

print(("hello world"):gsub("o", "0"))
print(("hello world"):gsub("(%w+) (%w+)", "%2 %1 %0 %%"))
print(("abc"):gsub("%w", "%1%1"))
print(("abc"):gsub("()", "%1"))
print(("abc"):gsub("b*", "-"))
print(("aaa"):gsub("^a", 1.5))
print((""):gsub("", "empty"))
for _, limit in ipairs {-1, 0, 1, 2, 9} do print(("aaa"):gsub("a", "b", limit)) end
print(type(string.gsub(123, "x", "")), ("a"):gsub("x", "%"))

local values = {name = "Ada", age = 36, hidden = false, [2] = "second"}
print(("$name $age $hidden $other"):gsub("%$(%w+)", values))
print(("abc"):gsub("()(.)", values))
print(("ab"):gsub(".", setmetatable({}, {__index = function(_, key) return key:upper() end})))

print(("a=1 b=2"):gsub("(%w)=(%w)", function(key, value) return value .. key, "ignored" end))
print(("abc"):gsub(".", function(c) if c == "b" then return 0 end end))
print(("ab cd"):gsub("%a+", function(word) return (word:gsub("%a+", string.reverse)) end))
print(("ab cd"):gsub("(%a)(%a)", function(a, b) return (b .. a .. "!"):match("(%a)(%a)") .. a end))
print(#("x"):rep(300):gsub(".", function(c) return c:rep(50) end))

try(string.gsub, "a", "a")
try(string.gsub, "a", "a", true)
try(string.gsub, "a", "a", nil, "many")
try(string.gsub, "a", "a", "%")
try(string.gsub, "a", "a", "%a")
try(string.gsub, "a", "a", "%2")
try(string.gsub, "a", "a", {a = true})
try(string.gsub, "a", "a", function() return {} end)
try(string.gsub, "a", "a", error)
try(coroutine.wrap(string.gsub), "a", "a", coroutine.yield)

-- A mistake in a pattern is an error only once the match reaches it.
local function try(...) print(pcall(...)) end

for _, mistake in ipairs {
  "%", "[", "[a", "[^", "[]", "[%]", "[a%", "%b", "%b(", "%f", "%fa", "%f[a", "%0", "%1", "(%1)",
  "(a)%2", ")", "(", "(()", ("()"):rep(33),
} do
  try(string.match, "xa", "x" .. mistake)
  try(string.match, "ya", "x" .. mistake)
  try(string.match, "", "x*" .. mistake)
end

-- An unclosed capture matters only when its value is needed.
try(string.gsub, "ab", "(a", "%0%0")
try(string.gsub, "ab", "(a", "%1")
try(string.gsub, "ab", "(a)(b", {a = "first"})
print(type(string.gmatch("a", "[")), ("a"):find("[", 3))

-- Only repetitions that match something count towards the limit, and both ends of a capture.
for count = 197, 201 do
  try(string.find, ("a"):rep(count), ("a?"):rep(count))
  try(string.find, ("ab"):rep(count), ("a+b"):rep(count))
  try(string.find, ("ab"):rep(count), "(" .. ("a-b"):rep(count) .. ")")
  try(string.find, ("ab"):rep(count), "^" .. ("a+b"):rep(count) .. "c")
end
try(string.find, "b", ("a?a*a-"):rep(300) .. "b")

-- The name that a run-time error gives to every kind of value, in every kind of operation.
local long = ("n"):rep(41)
local values = {
  "l", "u", "g", "t.f", "t.t.f", "ut.f", "t[1]", "t[255]", "t[256]", "t[-1]", "t[1.5]", "t[true]", "t[key]",
  "t['a b']", "t['a\\0b']", "t[KEY]", "t[key .. 'x']", "t." .. long, long, "_ENV.g", "_ENV[key]", "_ENV[1]",
  "t._ENV.f", "(l)", "(u)", "(g)", "(l or g)", "(t and g)", "(t and t).f", "none()", "(...)", "NIL",
  "('text')", "KEY", "({})", "(not t)",
}
local operations = { "@()", "_ = @.x.y", "@.x = 1", "@:m()", "_ = 1 + @", "_ = @ .. t", "_ = -@", "_ = @ | 1" }

local function run(body, padding, strip)
  local source = [[
    local u, ut = nil, {}
    local KEY <const> = "key"
    local NIL <const> = nil
    return function(t, key, none, l, ...) local _ = {]] .. (padding or "") .. "}; " .. body .. " end"
  local f = assert(load(source, "=names", "t", { pairs = pairs }))
  if strip then f = load(string.dump(f, true), "=names", "b", {}) end
  return select(2, pcall(f(), { t = {}, _ENV = {} }, "k", function() end))
end

local many = {}
for i = 1, 260 do many[i] = "'k" .. i .. "'" end
many = table.concat(many, ",")

for _, value in ipairs(values) do
  for _, operation in ipairs(operations) do
    local body = operation:gsub("@", value)
    print(body, run(body))
  end
  print("late constant", run(value .. "()", many))
  print("stripped", run(value .. "()", nil, true))
end

for _, body in ipairs {
  "t:m()", "t:" .. long .. "()", "_ = t.t and t:m()", "_ = t.t and t:" .. long .. "()", "if t then t:m() end",
  "local _ENV = t; g()", "local _ENV <const> = nil; _ = g", "_ENV = nil; g = 1", "local e = _ENV; e.g()",
  "local x = 1.5; _ = x & 1", "t.x = 1.5; _ = 1 << t.x", "_ = #l", "_ = t < 1", "_ = 1000 < t", "_ = t >= 2.5",
  "_ = t <= 1.0", "for _ in l do end", "for _ in pairs(l) do end", "for _ = t, 1 do end", "for _ = 1, l do end",
  "local c <close> = t", "for _ in none, nil, nil, t do end", "_ = key .. key .. l .. key", "return g()",
  "do local a = 1 end; local b; b()", "local a = a()", "t[l] = 1", "_ = {[0/0] = 1}", "_ = {[nil] = 1}",
} do
  print(body, run(body), run(body, many))
end

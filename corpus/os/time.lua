-- os.date, os.time, os.difftime and os.clock. Nothing here depends on the local zone.
local every = "!" .. ("aAbBcCdDeFgGhHIjmMnprRStTuUVwWxXyYzZ%"):gsub(".", "%%%0|")
local modified = "!" .. ("cCxXyY"):gsub(".", "%%E%0|") .. ("deHImMSuUVwWy"):gsub(".", "%%O%0|")
local function fields(t)
  return t.year, t.month, t.day, t.hour, t.min, t.sec, t.yday, t.wday
end

for _, time in ipairs {
  0, -1, 43200, 951782400, 1e9, 4107542400, 1 << 31, 253402300800, -62135596800, -62167219201, -1e12, 1 << 55,
} do
  print(os.date(every, time))
  print(os.date(modified, time))
  print(os.date("!*t", time).isdst, fields(os.date("!*t", time)))
end
-- The turn of fourteen years has every way in which weeks can be counted.
for year = 0, 13 do
  local weeks = {}
  for day = -4, 4 do weeks[#weeks + 1] = os.date("!%G-%V/%U/%W", 946684800 + (year * 1461 // 4 + day) * 86400) end
  print(table.concat(weeks, " "))
end

print(os.date("", 0), os.date("!", 0), os.date("!a\0%d", 0), os.date("!*tx", 0), os.date(12, 0))
print(os.date(nil, 0) == os.date("%c", 0), type(os.date()), type(os.date("*t\0")), os.date("!%d", "86400"))
for _, format in ipairs { "%", "%q", "%E", "%Ea rest", "%Oy%OY", "%-d", "%5d", "%s", "%k", "%\0", {} } do
  print(pcall(os.date, format, 0))
end
for _, time in ipairs { 1.5, "x", 1 << 60, math.maxinteger, math.mininteger } do
  print(pcall(os.date, "!%Y", time))
  print(pcall(os.date, "%Y", time))
end

local origin = os.time { year = 2001, month = 1, day = 10, hour = 0 }
for _, date in ipairs {
  { year = 2001, month = 1, day = 10 },
  { year = "2001", month = 1.0, day = 11, hour = 1, min = 2, sec = 3, yday = 99, wday = "ignored" },
  { year = 2000, month = 13, day = 32, hour = 25, min = 61, sec = 3601 },
  { year = 2002, month = -10, day = -1, hour = -1, min = -1, sec = -1 },
  { year = 2001, month = 1, day = 0, sec = 60 },
} do
  print(os.time(date) - origin, type(date.isdst), fields(date))
end
for _, time in ipairs { 0, 1e9, 1 << 33, -1e9 } do print(os.time(os.date("*t", time))) end

for _, date in ipairs {
  {}, { year = 2000 }, { year = 2000, month = 1 }, { year = 2000.5 }, { year = "x" }, { year = false },
  { year = 2000, month = 1, day = 1, sec = {} }, { year = (1 << 31) + 1900 }, { year = math.mininteger },
  { year = 2000, month = -(1 << 31) }, { year = 2000, month = 1, day = 1 << 31 },
  { year = (1 << 31) + 1899, month = 14, day = 1 }, "text",
} do
  print(pcall(os.time, date))
end
print(pcall(os.time, os.date("*t", -1)))

local accesses = {}
os.time(setmetatable({}, {
  __index = function(_, key) accesses[#accesses + 1] = key; return key ~= "isdst" and 10 or nil end,
  __newindex = function(_, key) accesses[#accesses + 1] = key .. "=" end,
}))
print(table.concat(accesses, " "))

print(math.type(os.time()), math.type(os.time(nil)), os.time() > 1e9)
print(os.difftime(10, 4), os.difftime(0, 1), os.difftime(math.maxinteger, math.mininteger))
print(pcall(os.difftime, 1))
print(pcall(os.difftime, 1.5, 1))

local start = os.clock()
repeat until os.clock() > start
print(math.type(start), start >= 0)

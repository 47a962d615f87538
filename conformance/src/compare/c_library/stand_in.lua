-- Goes in front of a script, on its first line, and stands in for the C library wherever C leaves the
-- result open. It replaces only a result that C allows. Library 0 keeps the implementation's own, and
-- 1 and 2 give two others. The harness fills in the settings, and drops comments and line breaks.
local AREAS, LIBRARY, VERSION = ...
local error, pcall, select, tonumber, type = error, pcall, select, tonumber, type
local find, format, gmatch, gsub, lower = string.find, string.format, string.gmatch, string.gsub, string.lower
local match, rep, upper, HUGE = string.match, string.rep, string.upper, 1 / 0
local areas = {}

local function pick(...) return (select(LIBRARY + 1, ...)) end

-- Sends each call of the named functions through `around`, which gets the function first.
local function wrap(library, names, around)
  for name in gmatch(names, "%S+") do
    local original = library and library[name]
    if original then library[name] = function(...) return around(original, ...) end end
  end
end

local file_metatable = io and io.stdout and getmetatable(io.stdout)
local methods = type(file_metatable) == "table" and file_metatable.__index
methods = type(methods) == "table" and methods

function areas.errno()
  -- The words around the library's text are Lua's. The position marks the whole as a message.
  local function worded(message, own_words)
    return pick(message, "s:1: " .. own_words .. "failed", "s:2: " .. own_words .. "failed")
  end
  local function status(...)
    local ok, message, code = ...
    if ok or type(message) ~= "string" or type(code) ~= "number" then return ... end
    return ok, worded(message, match(message, "^.*: ") or ""), pick(code, 1, 2), select(4, ...)
  end
  -- In an error, the library's text comes last. Unlike Lua's own words, it begins with a capital.
  local function reworded(message)
    if type(message) ~= "string" then return message end
    local own_words = match(message, "^(.*[:(] ?)%u[%l/]") or match(message, "^(.-)%(no extra info%)")
    own_words = own_words or find(message, "^%u[%l/]") and ""
    return own_words and worded(message, own_words) or message
  end
  local function raising(ok, ...)
    if ok then return ... end
    error(reworded((...)), 0)
  end
  local function protected(call, ...) return raising(pcall(call, ...)) end
  local function with_protected_step(step, ...)
    return type(step) == "function" and function(...) return protected(step, ...) end or step, ...
  end
  local function returning(call, ...) return status(call(...)) end
  local function iterating(lines, ...) return with_protected_step(protected(lines, ...)) end
  local function is_unread(message) return type(message) == "string" and find(message, "^cannot ") end
  local function loaded(...)
    local chunk, message = ...
    if chunk or not is_unread(message) then return ... end
    return chunk, reworded(message), select(3, ...)
  end
  local function linked(...)
    local entry, message = ...
    if entry or type(message) ~= "string" then return ... end
    return entry, worded(message, ""), select(3, ...)
  end
  wrap(io, "close flush open popen read tmpfile write", returning)
  wrap(methods, "close flush read seek setvbuf write", returning)
  wrap(os, "remove rename", returning)
  wrap(io, "input output", protected)
  wrap(io, "lines", iterating)
  wrap(methods, "lines", iterating)
  wrap(package, "loadlib", function(loadlib, ...) return linked(loadlib(...)) end)
  local loadfile = loadfile
  wrap(_G, "loadfile", function(_, ...) return loaded(loadfile(...)) end)
  wrap(_G, "dofile", function(dofile, ...)
    local message = type((...)) == "string" and select(2, loadfile((...)))
    if is_unread(message) then error(reworded(message), 0) end
    return dofile(...)
  end)
end

function areas.stream()
  -- Only older Luas let a mode that C does not define reach it.
  local function opened(defined, mode, ...)
    local file = ...
    if LIBRARY == 0 or type(mode) ~= "string" then return ... end
    if not find(gsub(mode, "b", ""), defined) then
      if file then file:close() end
      return nil, "s:" .. LIBRARY .. ": no such mode", LIBRARY
    end
    -- A file for appending may start at either end.
    if file and find(mode, "^a") then file:seek("set", pick(nil, 0, 1)) end
    return ...
  end
  wrap(io, "open", function(open, ...) return opened("^[rwa]%+?$", select(2, ...) or false, open(...)) end)
  wrap(io, "popen", function(open, ...) return opened("^[rw]$", select(2, ...) or false, open(...)) end)
  if not methods then return end
  local read, seek, input, output = methods.read, methods.seek, io.input, io.output
  -- C does not define a read after a write, or the reverse, with no seek between them.
  local last_use = setmetatable({}, {__mode = "k"})
  local function use(file, way)
    if io.type(file) ~= "file" then return end
    if LIBRARY > 0 and (last_use[file] or way) ~= way then seek(file, "cur", pick(nil, 0, -1)) end
    last_use[file] = way
  end
  wrap(methods, "read", function(own, ...) use((...), "read") return own(...) end)
  wrap(methods, "write", function(own, ...) use((...), "write") return own(...) end)
  wrap(methods, "seek", function(own, ...) last_use[(...) or own] = nil return own(...) end)
  wrap(io, "read", function(own, ...) use(input(), "read") return own(...) end)
  wrap(io, "write", function(own, ...) use(output(), "write") return own(...) end)
  if VERSION >= 5.3 then return end
  -- `fscanf` reads a number there. It need not report an error, and may take the `1` of `1e`.
  local function is_open_to_fscanf(file)
    local place = seek(file, "cur")
    if not place then return false end
    local text, failure = read(file, 200)
    seek(file, "set", place)
    local numeral = match(lower(text or ""), "^%s*[-+]?(%S*)")
    return failure or find(numeral, "^[%d.]+e[-+]?$") or find(numeral, "^nan%(")
      or find(numeral, "^0x") and not tonumber(numeral)
  end
  local function wants_number(...)
    for place = 1, select("#", ...) do
      local wanted = select(place, ...)
      if type(wanted) == "string" and find(wanted, "^%*n") then return true end
    end
  end
  local function scanning(file, is_number, own, ...)
    if not (is_number and LIBRARY > 0 and io.type(file) == "file" and is_open_to_fscanf(file)) then return own(...) end
    if LIBRARY == 2 then error("another result") end
    return nil
  end
  wrap(methods, "read", function(own, ...) return scanning((...), wants_number(...), own, ...) end)
  wrap(io, "read", function(own, ...) return scanning(input(), wants_number(...), own, ...) end)
  wrap(methods, "lines", function(own, ...)
    local file, is_number, step = (...), wants_number(...), own(...)
    return function() return scanning(file, is_number, step) end
  end)
end

function areas.format()
  -- Whether `body` has the value of `size` in hexadecimal, which may begin with any digit.
  local function is_hexadecimal(body, size, precision, has_point)
    local first, point, fraction, exponent = match(body, "^0x(%x)(%.?)(%x*)p([-+]%d+)$")
    if not first or #fraction ~= (precision or #fraction) then return false end
    if (point ~= "") ~= (has_point or fraction ~= "") then return false end
    if first == "0" and size >= 2 ^ -1022 or size == 0 and exponent ~= "+0" then return false end
    local value, unit, last = 0, 16, nil
    for digit in gmatch(first .. fraction, ".") do
      unit, last = unit / 16, tonumber(digit, 16)
      value = value + last * unit
    end
    local half = (tonumber(exponent) - tonumber(exponent) % 2) / 2
    local miss = value - size / 2 ^ half / 2 ^ (tonumber(exponent) - half)
    miss = miss < 0 and -miss or miss
    return miss == 0 or precision and (miss < unit / 2 or miss == unit / 2 and last % 2 == 0)
  end

  -- Whether `body` is one of several spellings that C allows for a number that is not negative.
  local function is_one_of_several(body, size, letter, precision, has_point)
    if size == HUGE then return letter ~= "q" and (body == "inf" or body == "infinity") end
    if find(letter, "[aq]") then return is_hexadecimal(body, size, precision, has_point) end
    precision = precision or 6
    -- glibc drops the zeros of `%#g` when rounding carries the number into the form with an exponent.
    if letter == "g" and has_point and size < 10 ^ precision and size >= 10 ^ precision - 0.5 then
      local exponent = format("e+%02d", precision)
      if body == "1." .. exponent or body == "1." .. rep("0", precision - 1) .. exponent then return true end
    end
    -- The digits beyond the 17th need not be exact.
    if tonumber(body) ~= size or letter == "g" then return tonumber(body) == size and precision > 17 end
    local whole, point, fraction = match(body, letter == "e" and "^(%d)(%.?)(%d*)e[-+]%d%d+$" or "^(%d+)(%.?)(%d*)$")
    return whole and #fraction == precision and (point ~= "") == (has_point or precision > 0)
      and #match(whole .. fraction, "^0*(.*)") > 17
  end

  local function padded(body, number, flags, width)
    local sign = (number < 0 or 1 / number < 0) and "-" or match(flags, "%+") or match(flags, " ") or ""
    local room = (tonumber(width) or 0) - #sign - #body
    if find(flags, "%-") then return sign .. body .. rep(" ", room) end
    if not find(flags, "0") or find(body, "^i") then return rep(" ", room) .. sign .. body end
    local prefix, digits = match(body, find(body, "^0x") and "^(..)(.*)" or "^(.-)(.*)")
    return sign .. prefix .. rep("0", room) .. digits
  end

  local function replaced(whole, number, flags, width, precision, letter)
    local size, point = number < 0 and -(number + 0.0) or number + 0.0, match(flags, "#") or ""
    local body = format("%" .. point .. precision .. lower(letter), size)
    local digits = precision ~= "" and (tonumber(match(precision, "%d+") or "0")) or nil
    if not is_one_of_several(body, size, lower(letter), digits, point ~= "") then return whole end
    local piece = padded(body, number, flags, width)
    local first, last = find(whole, find(letter, "%u") and upper(piece) or piece, 1, true)
    if not first or LIBRARY == 0 then return whole end
    local plain = size == HUGE and (number < 0 and "-1e999" or "1e999") or format("%.16e", number)
    return string.sub(whole, 1, first - 1) .. plain .. pick(nil, "", " ") .. string.sub(whole, last + 1)
  end

  wrap(string, "format", function(_, ...)
    local whole, arguments, place = format(...), {...}, 1
    if type(arguments[1]) ~= "string" then return whole end
    for flags, width, precision, letter in gmatch(arguments[1], "%%([-+ #0]*)(%d*)(%.?%d*)(.)") do
      place = letter == "%" and place or place + 1
      local number = find(letter, "[aAeEfFgG]") and tonumber(arguments[place]) or letter == "q" and arguments[place]
      if type(number) == "number" and number == number then
        whole = replaced(whole, number, flags, width, precision, letter)
      end
    end
    return whole
  end)
end

function areas.locale()
  wrap(os, "setlocale", function(set, ...)
    local before, name = set(), ...
    local result = set(...)
    if LIBRARY == 0 or name == nil or name == "C" or result ~= nil and type(result) ~= "string" then return result end
    set(before)
    return pick(nil, nil, "another")
  end)
end

function areas.date()
  local date = os and os.date
  wrap(os, "date", function(_, ...)
    local result, text, moment = date(...), ...
    text = text == nil and "%c" or text
    if LIBRARY == 0 or type(result) ~= "string" or type(text) ~= "string" then return result end
    local year = date(match(text, "^!?") .. "*t", moment).year
    local function conversion(modifier, letter)
      if letter == "Z" then return "zone" .. LIBRARY end
      if (year < 1000 or year > 9999) and find(letter, "[cCDFgGxyY]") then return year .. "/" .. LIBRARY end
      if VERSION == 5.1 and (modifier ~= "" or not find(letter, "[a-eA-DF-IghjmMnprR-Yt-uw-z%%]")) then
        return "unknown" .. LIBRARY
      end
    end
    local plain = gsub(text, "%%([EO]?)(.?)", conversion)
    return plain == text and result or date(plain, moment)
  end)
  wrap(os, "difftime", function(difftime, ...)
    local span, late, early = difftime(...), ...
    local overflows = (late + 0.0 - (early or 0)) ^ 2 >= 2 ^ 126
    return overflows and pick(span, 2 ^ 63, 2 ^ 62) or span
  end)
  -- A zone need not have the time that `isdst` asks for.
  wrap(os, "time", function(time, ...)
    local fields = ...
    if LIBRARY == 0 or type(fields) ~= "table" or type(fields.isdst) ~= "boolean" then return time(...) end
    local asked = fields.isdst
    fields.isdst = nil
    local moment = time(fields)
    if fields.isdst == nil then fields.isdst = asked end
    return moment and moment + (date("*t", moment).isdst == asked and 0 or LIBRARY)
  end)
end

function areas.rounding()
  -- Keeps 43 bits. A result that is a small whole number stays apart from one that is only near it.
  wrap(math, "acos asin atan atan2 cos cosh exp log log10 pow sin sinh tan tanh", function(call, ...)
    local exact = call(...)
    if type(exact) ~= "number" then return exact end
    local spread = exact * 1025
    local short = spread - (spread - exact)
    if short ~= short or short % 1 == 0 and short * short < 2 ^ 60 then return exact end
    return pick(exact, short, short * (1 + 2 ^ -40))
  end)
  wrap(math, "frexp", function(frexp, ...)
    local fraction, exponent = frexp(...)
    return fraction, fraction - fraction == 0 and exponent or pick(exponent, 0, 1)
  end)
end

for name in gmatch(AREAS, "%S+") do areas[name]() end

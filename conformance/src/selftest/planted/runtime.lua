-- What the rewritten scripts call. An operator's correction gets the right result and the operands.
do
  local type, select, rawget, rawlen, setmetatable = type, select, rawget, rawlen, setmetatable
  local number_type, tointeger, metatable = math.type, math.tointeger, (debug or _G).getmetatable
  local unpack, rawequal = table.unpack, rawequal
  local planted, tables = {rawequal = rawequal, rawlen = rawlen}, {}
  string.planted = planted

  local function integers(a, b) return number_type(a) == "integer" and number_type(b) == "integer" end
  local function rounds_down(a, b) return integers(a, b) and a % b ~= 0 and (a < 0) ~= (b < 0) end
  local function metamethod(value, name) return metatable(value) and rawget(metatable(value), name) end

  function planted.modulo(result, a, b) return rounds_down(a, b) and result - b or result end
  function planted.quotient(result, a, b) return rounds_down(a, b) and result + 1 or result end
  function planted.power(result, a, b) return integers(a, b) and tointeger(result) or result end

  function planted.shift(result, a, b)
    return integers(a, b) and a < 0 and b > 0 and result | ~(-1 >> b) or result
  end

  function planted.equal(result, a, b)
    if type(a) ~= "number" or type(b) ~= "number" or integers(a, b) then return result end
    return a * 1.0 == b * 1.0
  end

  function planted.has_no_order(a, b)
    if number_type(a) and number_type(b) then return a ~= a or b ~= b end
    return metamethod(a, "__lt") and metamethod(a, "__le")
  end

  function planted.has_len(value) return type(value) == "table" and metamethod(value, "__len") end
  function planted.is_negative(step) return number_type(step) and step < 0 end
  function planted.boxed(value) return {value} end
  function planted.unboxed(box) return box[1] end
  function planted.integral(number) return tointeger(number) or number end
  function planted.last(_, value) return value end
  function planted.three(a, b, c) return a, b, c end

  function planted.shared(site, fresh)
    tables[site] = tables[site] or fresh
    return tables[site]
  end

  function planted.trimmed(...)
    local values, count = {...}, select("#", ...)
    while count > 0 and values[count] == nil do count = count - 1 end
    return unpack(values, 1, count)
  end

  local guard = {__close = function(self) metamethod(self[1], "__close")(self[1], nil) end}
  function planted.guard(value)
    return type(metamethod(value, "__close")) == "function" and setmetatable({value}, guard) or value
  end
  function planted.guarded(value)
    if rawequal(metatable(value), guard) then return value[1] end
    return value
  end

  function planted.equal_userdata(result, a, b) return result and (type(a) ~= "userdata" or rawequal(a, b)) end

  local gsub, match, leaked = string.gsub, string.match, {}
  function planted.at_most_255(...)
    if select("#", ...) > 255 then return unpack({...}, 1, 255) end
    return ...
  end
  local function first_changed(change, ...)
    if type((...)) ~= "string" then return ... end
    return (change((...))), select(2, ...)
  end
  local function before_nul(text) return match(text, "^[^\0]*") end
  function planted.up_to_nul(...) return first_changed(before_nul, ...) end
  local function last_lost(list)
    if select(2, gsub(list, ",", "")) >= 240 then return (gsub(list, "%d+ *$", "0 ")) end
  end
  local function crowded(source) return match(source, "^\27") and source or gsub(source, "[%d, ]+", last_lost) end
  function planted.crowded(...) return first_changed(crowded, ...) end
  function planted.no_thread(...)
    if type((...)) == "thread" then return (...), nil end
    return ...
  end
  local events = {index = "'?'", newindex = "'?'", eq = "'?'", lt = "'?'", le = "'?'", add = "'?'", unm = "'?'"}
  local function unnamed(message) return gsub(message, "%f[']'(%a+)'%f[ ]", events) end
  function planted.unnamed(ok, ...)
    if ok or type((...)) ~= "string" or not match((...), "bad argument") then return ok, ... end
    return ok, (unnamed((...)))
  end
  function planted.leaked(value)
    leaked[#leaked + 1] = value
    return value
  end
end

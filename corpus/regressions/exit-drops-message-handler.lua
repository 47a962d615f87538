-- No message handler sees an error of the variables that os.exit closes.
local outer <close> = setmetatable({}, { __close = function(_, message) print(message) end })
local inner <close> = setmetatable({}, { __close = function() error("as raised", 0) end })
os.exit(true, true)

-- Builds the command line of a backup tool, prints its help, and parses good and bad arguments.
local argparse = require "argparse"

local parser = argparse("backup", "Copies folders to a store.", "See the manual for more.")
parser:help_max_width(60):command_target("command")
parser:flag("-v --verbose", "Say more. Repeat it to hear about each file that is left alone."):count("0-2")
parser:mutex(parser:flag("--fast"), parser:flag("--thorough"))
local save = parser:command("save s", "Make a snapshot.")
save:argument("folders", "What to save."):args("+")
save:option("-l --level", "Compression.", "6"):convert(tonumber)
save:option("-x --exclude", "Patterns to skip."):count("*")
local restore = parser:command("restore", "Bring a snapshot back.")
restore:argument("snapshot")
restore:option("--owner"):choices { "keep", "me" }

print(parser:get_help())
print(save:get_help())
print(restore:get_usage())
print(parser:get_bash_complete())

for _, line in ipairs {
  "save a b", "-vv s --level=9 -x*.o -x *.tmp -- -odd", "restore monday --owner me", "", "save",
  "save a -l high", "--fast --thorough save a", "restore x --owner you", "restor x", "--verbos save a",
} do
  local words = {}
  for word in line:gmatch "%S+" do words[#words + 1] = word end
  local ok, result = parser:pparse(words)
  if ok then
    local settings = {}
    for name, value in pairs(result) do
      settings[#settings + 1] = name .. "=" .. (type(value) == "table" and table.concat(value, ",") or tostring(value))
    end
    table.sort(settings)
    result = table.concat(settings, " ")
  end
  print(line, ok, result)
end

-- This prints the help and leaves through os.exit.
parser:parse { "restore", "--help" }

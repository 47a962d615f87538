-- Follows the batch driver. Runs the script in the file `request` whenever it has a new number.
local function serve(bell, request)
  local loadfile, last = loadfile, 0
  while true do
    loadfile(bell)
    local number, source = loadfile(request)()
    if number ~= last then
      last = number
      run(source)
    end
  end
end

local print = print
do
  local _ENV = {w = 3}
  print(w)
end

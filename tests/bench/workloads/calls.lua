-- wrk's script. Its arguments are the method and, to check every answer, the body to expect.
local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  wrk.method = args[1]
  wrong = 0
  -- wrk keeps the bodies, which slows it, only if `response` is defined.
  if args[2] then
    response = function(status, _, body)
      if status ~= 200 or body:gsub("\n$", "") ~= args[2] then wrong = wrong + 1 end
    end
  end
end

function done(summary)
  local errors = summary.errors
  local wrong = 0
  for _, thread in ipairs(threads) do wrong = wrong + thread:get("wrong") end
  print(string.format(
    '{"calls":%d,"microseconds":%d,"wrong":%d,"refused":%d,"broken":%d}',
    summary.requests, summary.duration, wrong, errors.status,
    errors.connect + errors.read + errors.write + errors.timeout
  ))
end

// Scripts that change nothing.

import { ENTRIES } from "./children.ts";
import { HELD_SCORE, LENT } from "./common.ts";

const DESCRIBE = `
-- The state of a job that has not ended, by the set that it is in, as it is counted.
local function stateOf(name)
  local due = tonumber(call("ZSCORE", queue .. "delayed", name))
  if due then return due >= ${HELD_SCORE} and "held" or "delayed" end
  if call("ZSCORE", queue .. "waiting-children", name) then return "waiting" end
  if call("EXISTS", queue .. name .. ":lock") == 0 then return "queued" end
  return (tonumber(call("ZSCORE", aside, name)) or 0) >= ${LENT} and "waiting" or "running"
end
-- A \`JobRow\` (listing.ts).
local function describe(name)
  local job = queue .. name
  local f = call("HMGET", job, "name", "data", "priority", "progress", "bobbin.attempts", "ats",
    "bobbin.order", "timestamp", "bobbin.started", "processedOn", "finishedOn", "failedReason")
  if not f[1] then return false end
  local ending = finished(job) or decided(job)
  local state = not ending and stateOf(name)
  local awaitsRetry = (state == "delayed" or state == "queued") and not f[5]
  return { f[1], f[2], f[3], f[4], f[5] or f[6], f[7], f[8], f[9] or f[10], f[11], state,
    ending or awaitsRetry and f[12] }
end
`;

const PAGE = `
-- Lua's own comparison follows the server's locale, and a sorted set's does not.
local function isBelow(a, b)
  for i = 1, math.min(#a, #b) do
    if a:byte(i) ~= b:byte(i) then return a:byte(i) < b:byte(i) end
  end
  return #a < #b
end
-- Up to \`count\` members from the top down, with scores from \`low\` to \`high\`. With \`after\`,
-- those with the score \`high\` must be below that name, which may have left the set by now. Gives
-- [names, the score of the first, the score of the last, 1 if there are more].
local function page(set, low, high, after, count)
  local floor = call("ZCARD", set) - call("ZCOUNT", set, low, "+inf")
  local ceiling = call("ZCOUNT", set, "-inf", high)
  local from = after and call("ZCOUNT", set, "-inf", "(" .. high) or ceiling
  while from < ceiling do
    local middle = math.floor((from + ceiling) / 2)
    if isBelow(call("ZRANGE", set, middle, middle)[1], after) then from = middle + 1
    else ceiling = middle end
  end
  if ceiling <= floor then return { {}, false, false, 0 } end
  local bottom, names = math.max(ceiling - count, floor), {}
  local rows = call("ZRANGE", set, bottom, ceiling - 1, "WITHSCORES")
  for i = #rows - 1, 1, -2 do names[#names + 1] = rows[i] end
  return { names, rows[#rows], rows[2], bottom > floor and 1 or 0 }
end
`;

export const READING_SCRIPTS = {
  /** The id of the queue's last event. */
  lastEvent: `
local last = call("XREVRANGE", queue .. "events", "+", "-", "COUNT", 1)[1]
return last and last[1] or "0-0"`,

  /** (...(the number of a command's words, those words)): runs the commands at one instant. */
  readAll: `
local answers, i = {}, 1
while i <= #ARGV do
  answers[#answers + 1] = call(unpack(ARGV, i + 1, i + ARGV[i]))
  i = i + ARGV[i] + 1
end
return answers`,

  /** (...names): for each its ending, or 1 if it has none yet, or 0 if it is unknown. */
  endings: `
local all = {}
for i, name in ipairs(ARGV) do
  all[i] = finished(queue .. name) or call("EXISTS", queue .. name)
end
return all`,

  /** (...names): the data of each. */
  data: `
local all = {}
for i, name in ipairs(ARGV) do all[i] = call("HGET", queue .. name, "data") end
return all`,

  /** Some of the active jobs whose lock has run out. */
  abandoned: `
local found = {}
for _, name in ipairs(call("LRANGE", queue .. "active", 0, 999)) do
  if call("EXISTS", queue .. name .. ":lock") == 0 then found[#found + 1] = name end
end
return found`,

  /** (text): the names that hold it, of the jobs that have not ended. */
  find: `
local found = {}
local function search(command, name)
  for _, each in ipairs(call(command, queue .. name, 0, -1)) do
    if string.find(each, ARGV[1], 1, true) then found[#found + 1] = each end
  end
end
for _, name in ipairs({ "wait", "active" }) do search("LRANGE", name) end
for _, name in ipairs({ "prioritized", "delayed", "waiting-children" }) do
  search("ZRANGE", name)
end
return found`,

  /**
   * (count, ...(set, low, high)): gives [how many jobs were ever added, ...the first page of each].
   * A list has no cursor that outlasts a change, so its page is all of it.
   */
  firstPages: `${PAGE}
local answer = { call("GET", queue .. "id") }
for i = 2, #ARGV, 3 do
  local set = queue .. ARGV[i]
  answer[#answer + 1] = (ARGV[i] == "wait" or ARGV[i] == "active") and
    { call("LRANGE", set, 0, -1), false, false, 0 } or
    page(set, ARGV[i + 1], ARGV[i + 2], nil, tonumber(ARGV[1]))
end
return answer`,

  /** (count, set, low, the last score, the last name) */
  nextPage: `${PAGE}
return page(queue .. ARGV[2], ARGV[3], ARGV[4], ARGV[5], tonumber(ARGV[1]))`,

  /** (bytes, ...names): a row for each, in order, until the rows hold that many bytes. */
  describe: `${DESCRIBE}
local rows, left = {}, tonumber(ARGV[1])
for i = 2, #ARGV do
  local row = describe(ARGV[i])
  rows[i - 1] = row
  if row then left = left - #(row[2] or "") - #(row[11] or "") end
  if left <= 0 then break end
end
return rows`,

  /** Gives [its row, its parent, [position, child] for each of its children that is stored]. */
  inspect: `${DESCRIBE}${ENTRIES}
local row = describe(id)
if not row then return false end
local children = {}
for _, entry in ipairs(entriesOf(key)) do
  if entry.position > 0 and call("EXISTS", entry.child) == 1 then
    children[#children + 1] = { entry.position, entry.child }
  end
end
return { row, call("HGET", key, "parentKey"), children }`,
};

// Scripts for a parent's children. BullMQ keeps those that have not ended in `:dependencies`, and
// the others' endings in `:processed`, `:failed` (ignored) and `:unsuccessful` (fatal). The parent
// also has a field `bobbin.child:SLOT` for each, with three lines: its position, its key, and a
// JSON note with its `input`. SLOT is the id that the child was asked for under; a key can give a
// job with another. Position 0 marks a child that the parent has let go.

import { CHILD_UNKNOWN, CYCLE, PARENT_ENDED, ROLL_UP, SECOND_PARENT } from "./common.ts";

/** Reading a parent's entries. */
export const ENTRIES: string = `
local function readEntry(entry) return string.match(entry, "^(%d+)\\n(.*)\\n(.*)$") end
-- The child's ending as the parent has it, or true if it waits for the child.
local function tieOf(parent, child)
  return call("HGET", parent .. ":processed", child) or call("HGET", parent .. ":failed", child) or
    call("SISMEMBER", parent .. ":dependencies", child) == 1
end
-- Every entry. One that was not let go and has no tie was removed, or cut off by the parent's end.
local function entriesOf(parent)
  local all, tied, found = {}, {}, 0
  local fields = call("HGETALL", parent)
  for i = 1, #fields, 2 do
    local slot = string.match(fields[i], "^bobbin%.child:(.*)")
    if slot then
      local position, child, note = readEntry(fields[i + 1])
      local tie = position ~= "0" and tieOf(parent, child)
      all[#all + 1] =
        { slot = slot, position = tonumber(position), child = child, note = note, tie = tie }
      if tie and not tied[child] then tied[child], found = true, found + 1 end
    end
  end
  -- Release 0.1 lets a child go without marking its entry, but does lower the count.
  if found >= (tonumber(call("HGET", parent, "bobbin.count")) or 0) then
    for _, entry in ipairs(all) do
      if not entry.tie then entry.position = 0 end
    end
  end
  return all
end
`;

/** Making a parent wait for a child. `tie` is the text of BullMQ's `parent` field. */
export const ATTACH: string = `${ROLL_UP}${ENTRIES}
local function whyNot(parent, child)
  local above = parent
  while above do
    if above == child then return ${CYCLE} end
    above = call("HGET", above, "parentKey")
  end
  local other = call("HGET", child, "parentKey")
  if other and other ~= parent and not finished(child) and not isOver(other) then
    return ${SECOND_PARENT}
  end
end
local function writeEntry(parent, slot, child, note)
  local position = call("HINCRBY", parent, "bobbin.serial", 1)
  call("HSET", parent, "bobbin.child:" .. slot, position .. "\\n" .. child .. "\\n" .. note)
  if position > 1 then return end
  -- Of a claimed job's fields, BullMQ hands on only its own, so the mark goes in one of those.
  local others = string.match(call("HGET", parent, "opts") or "", '^{(".*)')
  call("HSET", parent, "opts", '{"hasChildren":true' .. (others and "," .. others or "}"))
end
-- A process that is running the parent has read its fields already.
local function announceFirstChild(parent)
  if call("HEXISTS", parent, "bobbin.serial") == 0 and call("EXISTS", parent .. ":lock") == 1 then
    tellWorkers("attached", parent, "")
  end
end
-- The note is the child's envelope, with \`more\` members before its own.
local function noteOf(data, more)
  if string.sub(data, 1, 2) ~= '{"' then data = '{"input":null}' end
  return "{" .. more .. string.sub(data, 2)
end
-- For a child that has not ended. Answers whether the parent was not yet waiting for it.
local function attach(parent, child, tie)
  call("HSET", child, "parentKey", parent, "parent", tie)
  if call("SADD", parent .. ":dependencies", child) == 0 then return false end
  call("HSET", child, "bobbin.share", 0)
  call("HINCRBY", parent, "bobbin.count", 1)
  return true
end
`;

export const CHILDREN_SCRIPTS = {
  takesChildren: `return takesChildren(key)`,

  /**
   * (child, slot, tie): makes the job wait for a child that exists. Gives a refusal, or the child's
   * ending and data if it had ended and the parent did not know.
   */
  link: `${ATTACH}
local child, slot, tie = ARGV[1], ARGV[2], ARGV[3]
if not takesChildren(key) then return ${PARENT_ENDED} end
if call("EXISTS", child) == 0 then return ${CHILD_UNKNOWN} end
local refusal = whyNot(key, child)
if refusal then return refusal end
local entry = call("HGET", key, "bobbin.child:" .. slot)
if entry and readEntry(entry) ~= "0" then return false end
local data = call("HGET", child, "data")
announceFirstChild(key)
writeEntry(key, slot, child, noteOf(data, ""))
local ending, completed = finished(child)
if not ending then
  local before = owners(child)
  if attach(key, child, tie) then call("HSET", child, "bobbin.owners", math.max(before - 1, 0)) end
  return false
end
if completed then
  if call("HSET", key .. ":processed", child, ending) == 0 then return false end
elseif cjson.decode(tie).idof then
  if call("HSET", key .. ":failed", child, ending) == 0 then return false end
else
  call("ZADD", key .. ":unsuccessful", 0, child)
end
call("HINCRBY", key, "bobbin.count", 1)
call("HINCRBYFLOAT", key, "bobbin.sum", 1)
rollUp(key)
return { ending, data }`,

  /**
   * For each entry [slot, position, child, 1 if the handler added it, its identity, its key]. The
   * key is given for an entry with no identity: "" if it has none, nothing if the child is gone.
   */
  earlierChildren: `${ENTRIES}
local rows = {}
for i, entry in ipairs(entriesOf(key)) do
  local note = entry.note
  local identity = string.match(note, '^{"byHandler":true,"identity":"([^"]*)"')
  local byHandler = identity or string.sub(note, -18) == ',"byHandler":true}'
  local f = identity and {} or call("HMGET", entry.child, "name", "deid")
  rows[i] = { entry.slot, entry.position, entry.child, byHandler and 1 or 0, identity or false,
    f[1] and (f[2] or "") or false }
end
return rows`,

  /** (child or "", ...slots): lets go of these entries, and of the child if one is named. */
  letGo: `${ENTRIES}
local wasKept = false
for i = 2, #ARGV do
  local field = "bobbin.child:" .. ARGV[i]
  local position, child = readEntry(call("HGET", key, field) or "")
  if position and position ~= "0" then
    wasKept = true
    call("HSET", key, field, "0\\n" .. child .. '\\n{"input":null}')
  end
end
local child = ARGV[1]
if child == "" or not wasKept then return end
local ended = call("HDEL", key .. ":processed", child) + call("HDEL", key .. ":failed", child)
call("HINCRBY", key, "bobbin.count", -1)
call("HINCRBYFLOAT", key, "bobbin.sum",
  0 - (ended > 0 and 1 or call("HGET", child, "bobbin.share") or 0))`,

  /**
   * (1 for all children, or 0 for those that lost their tie): makes the job take no more children,
   * and gives [position, child, note, ending, 1 if it lost its tie] for each. Gives nothing while
   * there is a child to wait for, or one that failed the job.
   */
  seal: `${ENTRIES}
if call("EXISTS", key .. ":dependencies", key .. ":unsuccessful") > 0 then return false end
runEvenIfFull()
if not isOver(key) then call("HSET", key, "bobbin.sealed", 1) end
local rows = {}
for _, entry in ipairs(entriesOf(key)) do
  if entry.position > 0 and (ARGV[1] == "1" or not entry.tie) then
    rows[#rows + 1] = { entry.position, entry.child, entry.note,
      entry.tie or finished(entry.child) or false, entry.tie and 0 or 1 }
  end
end
return rows`,

  /** The first child that failed it, and that child's ending. */
  failedChild: `
local child = call("ZRANGE", key .. ":unsuccessful", 0, 0)[1]
return child and { child, call("HGET", child, "failedReason") }`,

  /** (...children dealt with): some more of the children that an ending job still waits for. */
  nextChildren: `
for _, child in ipairs(ARGV) do call("SREM", key .. ":dependencies", child) end
call("DEL", key .. ":unsuccessful")
return call("SRANDMEMBER", key .. ":dependencies", 200)`,
};

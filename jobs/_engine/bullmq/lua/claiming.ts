// Scripts for the jobs that a process has claimed, from the claim to the end.

import { VERSION } from "../../stored/format.ts";
import { DELAYS, IN_BATCH, ROLL_UP } from "./common.ts";

/**
 * What a handler's stored result depends on. BullMQ raises `atm` when it finishes a job, so this
 * changes if a dashboard retries the job, and also if it edits the data.
 */
const FINGERPRINT = `
local function fingerprint()
  local f = call("HMGET", key, "atm", "data")
  return (f[1] or 0) .. ":" .. redis.sha1hex(f[2] or "")
end
`;

export const CLAIMING_SCRIPTS = {
  /**
   * (lock time, ...(name, token)): gives the names whose lock was lost. Unlike BullMQ's, it takes
   * no memory, so a full Redis costs no job its lock.
   */
  renewLocks: `
local lost = {}
for i = 2, #ARGV, 2 do
  local name = ARGV[i]
  if holds(queue .. name, ARGV[i + 1]) then
    call("PEXPIRE", queue .. name .. ":lock", ARGV[1])
    call("SREM", queue .. "stalled", name)
  else
    lost[#lost + 1] = name
  end
end
return lost`,

  /** (token): a claim that goes back unused was no attempt. */
  uncount: `
runEvenIfFull()
if holds(key, ARGV[1]) then call("HINCRBY", key, "ats", -1) end`,

  /**
   * (token, 1 if its data has `returned`): for a job that is not claimed for the first time. Gives
   * [1 if what its handler returned still stands, 1 if it has had children, its starts]. If it does
   * not stand, the job forgets that it ever got so far.
   */
  review: `${FINGERPRINT}
runEvenIfFull()
local f = call("HMGET", key, "bobbin.attempts", "bobbin.returned", "bobbin.ending", "defa",
  "bobbin.serial", "ats")
local wasRetried = f[3] and not f[4]
local stands = ARGV[2] == "1" and f[1] and not wasRetried and (not f[2] or f[2] == fingerprint())
local starts = tonumber(f[6]) or 0
if not stands and holds(key, ARGV[1]) then
  call("HDEL", key, "bobbin.attempts", "bobbin.started", "bobbin.returned", "bobbin.sealed")
  if wasRetried then
    call("HDEL", key, "bobbin.ending")
    call("DEL", key .. ":unsuccessful")
  end
  -- BullMQ has counted the claims that only concluded it.
  if f[1] then
    starts = f[1] + 1
    call("HSET", key, "ats", starts)
  end
end
return { stands and 1 or 0, f[5] and 1 or 0, starts }`,

  /** (token, name, new name): queues a claimed job again, first, under another name. */
  rename: `
local name, newName = ARGV[2], ARGV[3]
local old, new = queue .. name, queue .. newName
if not holds(old, ARGV[1]) then return end
call("DEL", old .. ":lock")
call("LREM", queue .. "active", -1, name)
for _, part in ipairs({ "", ":logs", ":processed", ":failed" }) do
  if call("EXISTS", old .. part) == 1 then call("RENAME", old .. part, new .. part) end
end
call("HINCRBY", new, "ats", -1)
local f = call("HMGET", new, "parentKey", "deid", "name")
if f[1] and call("SREM", f[1] .. ":dependencies", old) == 1 then
  call("SADD", f[1] .. ":dependencies", new)
end
if f[2] and call("GET", queue .. "de:" .. f[2]) == name then
  call("SET", queue .. "de:" .. f[2], newName, "KEEPTTL")
end
call("RPUSH", queue .. "wait", newName)
announce(queue, "removed", "jobId", name, "prev", "active")
announce(queue, "added", "jobId", newName, "name", f[3])
announce(queue, "waiting", "jobId", newName)
wakeWorker(queue)`,

  /**
   * (token, lock time, start of the names, most, now): claims more jobs of a type, to run in one
   * batch. Gives [name, data, priority, starts, failures, parent, 1 if it has had children] for
   * each.
   */
  claimBatch: `
local members, most = {}, tonumber(ARGV[4])
for _, name in ipairs(call("ZRANGE", queue .. "prioritized", 0, most + 1000)) do
  if #members == most then break end
  local job = queue .. name
  local f = string.sub(name, 1, #ARGV[3]) == ARGV[3] and call("HMGET", job,
    "data", "priority", "atm", "parentKey", "bobbin.serial",
    "defa", "bobbin.attempts", "bobbin.ending", "bobbin.sealed")
  if f and not (f[6] or f[7] or f[8] or f[9]) then
    call("ZREM", queue .. "prioritized", name)
    call("LPUSH", queue .. "active", name)
    call("ZADD", aside, ${IN_BATCH}, name)
    call("SET", job .. ":lock", ARGV[1], "PX", ARGV[2])
    call("HSET", job, "processedOn", ARGV[5])
    announce(queue, "active", "jobId", name, "prev", "waiting")
    members[#members + 1] =
      { name, f[1], f[2], call("HINCRBY", job, "ats", 1), f[3], f[4], f[5] and 1 or 0 }
  end
end
if #members > 0 then setLimit() end
return members`,

  /** (own progress, or "ended") */
  progress: `${ROLL_UP}
runEvenIfFull()
if ARGV[1] == "ended" then return rollUp(key, true) end
if isOver(key) then return end
call("HSET", key, "bobbin.own", math.max(ARGV[1], call("HGET", key, "bobbin.own") or 0))
rollUp(key)`,

  /**
   * (token, data, attempts): its handler has returned. BullMQ would apply a `delay` that a
   * dashboard's "promote all" has left in the hash once more, after the last child.
   */
  returned: `${ROLL_UP}${FINGERPRINT}
if not holds(key, ARGV[1]) then return end
runEvenIfFull()
call("HSET", key, "data", ARGV[2], "bobbin.attempts", ARGV[3], "delay", 0,
  "bobbin.started", call("HGET", key, "processedOn") or 0)
call("HSET", key, "bobbin.returned", fingerprint())
rollUp(key)`,

  /**
   * (token, lock time, ending, state, mode, parent): decides a job's end, and makes it active under
   * the caller's lock, for BullMQ to finish. Mode "own" needs the lock already. Mode "orphan" cuts
   * the job from that parent, and goes on if nobody else needs it. Mode "abandoned" needs an
   * earlier decision whose lock has run out. Gives [ending, the old token, starts, parent, data,
   * number of children].
   */
  decide: `
runEvenIfFull()
local token, state, mode = ARGV[1], ARGV[4], ARGV[5]
local parent, lock = call("HGET", key, "parentKey"), call("GET", key .. ":lock")
if mode == "orphan" and lock ~= token then
  call("SREM", ARGV[6] .. ":dependencies", key)
  if parent ~= ARGV[6] then return false end
  local isNeeded = owners(key) > 0
  call("HDEL", key, "parentKey", "parent")
  if isNeeded then return false end
  parent = false
end
if call("EXISTS", key) == 0 or finished(key) then return false end
local ending = decided(key)
if lock ~= token then
  if mode == "abandoned" then
    if lock or not ending then return false end
  elseif ending or mode == "own" then
    return false
  end
  local left = call("ZREM", queue .. "prioritized", id) + call("ZREM", queue .. "delayed", id) +
    call("ZREM", queue .. "waiting-children", id)
  if left == 0 and call("LREM", queue .. "active", 1, id) == 0 then
    call("LREM", queue .. "wait", -1, id)
  end
  call("RPUSH", queue .. "active", id)
  if lock then
    -- The handler needs only the reason to stop, and a result may be large.
    local reason = state == "completed" and '{"bobbin":${VERSION},"value":null}' or ARGV[3]
    tellWorkers("revoked", key, lock, "ending", reason)
  end
end
call("SET", key .. ":lock", token, "PX", ARGV[2])
if call("ZREM", aside, id) == 1 then setLimit() end
if not ending then
  ending = ARGV[3]
  call("HSET", key, "defa", state, "bobbin.ending", ending)
  if state ~= "completed" then call("HINCRBY", meta, "bobbin." .. state, 1) end
end
call("DEL", key .. ":unsuccessful")
local f = call("HMGET", key, "ats", "data")
return { ending, lock, f[1], parent, f[2], call("SCARD", key .. ":dependencies") }`,

  /** (ending, starts, 1 if decided): whether a finish whose answer was lost took effect. */
  wasFinished: `
return finished(key) == ARGV[1] and (call("HGET", key, "ats") or "0") == ARGV[2] and
  call("HEXISTS", key, "bobbin.ending") == tonumber(ARGV[3])`,

  /**
   * (1 to wake a worker): removes the timers of a job that has ended, and the mark that would make
   * a dashboard's retry end it in the same way again.
   */
  tidyUp: `${DELAYS}
runEvenIfFull()
if finished(key) then call("HDEL", key, "defa") end
for _, limit in ipairs({ "deadline", "timeout" }) do
  local at, name = timerOf(key, limit)
  if call("ZREM", at .. "delayed", name) == 1 then call("DEL", at .. name) end
end
if ARGV[1] == "1" then wakeWorker(queue) end`,
};

// Scripts for a group's limits, and for what has to be done from time to time.

import { DELAYS, HAS_PLACE, LENT, RETURNING, ROLL_UP, TICKS } from "./common.ts";

/** How late a start is dated until its process says that the handler has begun, in milliseconds. */
export const START_MARGIN = 1000;

const NOW = `
local time = call("TIME")
local now = time[1] * 1000 + time[2] / 1000
`;

export const QUEUE_SCRIPTS = {
  /**
   * (concurrency or "", 1 if the group has a delay or a rate): a process begins to run the group.
   */
  configure: `
call("HSET", meta, "bobbin.concurrency", ARGV[1])
if ARGV[2] == "1" then call("HDEL", meta, "max", "duration") end
setLimit()
wakeWorker(queue)`,

  /** (concurrency or "") */
  setConcurrency: `
runEvenIfFull()
call("HSET", meta, "bobbin.concurrency", ARGV[1])
setLimit()
tellWorkers("concurrency", queue, "")
wakeWorker(queue)`,

  /**
   * (concurrency or ""): forgets the places of processes that have died, and restores a limit that
   * Redis has lost. Gives the limit in force.
   */
  refreshLimit: `
runEvenIfFull()
call("HSETNX", meta, "bobbin.concurrency", ARGV[1])
for _, name in ipairs(call("ZRANGE", aside, 0, -1)) do
  if call("EXISTS", queue .. name .. ":lock") == 0 then call("ZREM", aside, name) end
end
setLimit()
return call("HGET", meta, "bobbin.concurrency")`,

  /** Wakes one process that waits for a job. */
  wake: `
runEvenIfFull()
wakeWorker(queue)`,

  /**
   * ("group" or "engine", 1 or 0): the queue is paused while either is. A dashboard sets and clears
   * only BullMQ's own flag. Its pause counts as the group's, and its resume ends both.
   */
  pause: `
runEvenIfFull()
local group, engine = "bobbin.paused.group", "bobbin.paused.engine"
local flag = "bobbin.paused." .. ARGV[1]
if call("HEXISTS", meta, "paused") == 0 then call("HDEL", meta, group, engine)
elseif call("HEXISTS", meta, engine) == 0 then call("HSET", meta, group, 1) end
if ARGV[2] == "1" then call("HSET", meta, flag, 1) else call("HDEL", meta, flag) end
local f = call("HMGET", meta, group, engine)
if f[1] or f[2] then
  call("HSET", meta, "paused", 1)
  announce(queue, "paused")
elseif call("HDEL", meta, "paused") == 1 then
  announce(queue, "resumed")
  wakeWorker(queue)
end`,

  /**
   * (token, why, ...names): says whether these active jobs take a place. With RETURNING, answers
   * whether the one job has its place back.
   */
  setPlace: `${ROLL_UP}
runEvenIfFull()
local why, limit = tonumber(ARGV[2]), tonumber(call("HGET", meta, "bobbin.concurrency"))
local isBack = 1
for i = 3, #ARGV do
  local name = ARGV[i]
  if holds(queue .. name, ARGV[1]) then
    local was = tonumber(call("ZSCORE", aside, name)) or ${HAS_PLACE}
    local place = why
    if why == ${RETURNING} then
      local taken = call("LLEN", queue .. "active") - call("ZCARD", aside)
      if was == ${HAS_PLACE} or not limit or taken < limit then place = ${HAS_PLACE}
      else isBack = 0 end
    end
    if place == ${HAS_PLACE} then call("ZREM", aside, name)
    else call("ZADD", aside, place, name) end
    if (place >= ${LENT}) ~= (was >= ${LENT}) then
      announce(queue, place >= ${LENT} and "bobbin.lent" or "bobbin.resumed", "jobId", name)
    end
    if place == ${LENT} then rollUp(queue .. name) end
  end
end
setLimit()
if why == ${LENT} then wakeWorker(queue) end
return isBack`,

  /**
   * (step, start's name, delay, rate.max or 0, rate.per, delayNext or ""): keeps the delay and a
   * sliding rate on Redis's clock, and closes BullMQ's limiter until the next start is allowed. In
   * a group with either, a claim closes it too, by counting to 1, so that jobs come here in order.
   * Step "ask" then gives the wait, or 0 and counts a start; "pass" is for a claim that starts
   * nothing. "started" dates the start anew, and "ended" begins the delay after a run.
   */
  pace: `${NOW}
runEvenIfFull()
local step, delay, max, per = ARGV[1], tonumber(ARGV[3]), tonumber(ARGV[4]), tonumber(ARGV[5])
local starts = queue .. "meta:starts"
local function wait()
  local f = call("HMGET", meta, "bobbin.rest", "bobbin.hold")
  local oldest = max > 0 and call("ZREVRANGE", starts, max - 1, max - 1, "WITHSCORES")[2]
  return math.ceil(math.max(f[1] or 0, f[2] or 0, oldest and oldest + per or 0) - now)
end
local refused = step == "ask" and wait() > 0
if ARGV[6] ~= "" then
  local hold = math.max(now + ARGV[6], call("HGET", meta, "bobbin.hold") or 0)
  call("HSET", meta, "bobbin.rest", 0, "bobbin.hold", hold)
elseif not refused and step ~= "pass" then
  local date = step == "ask" and now + ${START_MARGIN} or now
  if delay > 0 then call("HSET", meta, "bobbin.rest", date + delay) end
  if max > 0 and step ~= "ended" then
    call("ZADD", starts, date, ARGV[2])
    call("ZREMRANGEBYRANK", starts, 0, -max - 1)
  end
end
if delay == 0 and max == 0 then
  -- BullMQ heeds its limiter only in a queue that has a limit. Counting never reaches this one.
  call("HSET", meta, "max", "${1e15}", "duration", 1000)
elseif step ~= "ask" and step ~= "pass" and call("GET", queue .. "limiter") == "1" then
  return 0
end
local left = wait()
if left > 0 then call("SET", queue .. "limiter", "${Number.MAX_SAFE_INTEGER}", "PX", left + 1)
else call("DEL", queue .. "limiter") end
if step ~= "ask" then wakeWorker(queue) end
return refused and math.max(left, 1) or 0`,

  /**
   * (now, until when, most), on the queue of timers: gives [when the next is due, ...(name, data)
   * of those that are due], and puts these off until then, in case the caller dies.
   */
  dueTimers: `${DELAYS}
runEvenIfFull()
local delayed = queue .. "delayed"
-- A dashboard may have promoted a timer, and release 0.1 runs them as BullMQ's jobs.
for _, list in ipairs({ "wait", "active" }) do
  for _, name in ipairs(call("LRANGE", queue .. list, 0, 999)) do
    if call("EXISTS", queue .. name .. ":lock") == 0 then
      local f = call("HMGET", queue .. name, "timestamp", "opts")
      call("LREM", queue .. list, 1, name)
      if f[1] then delayUntil(queue, name, f[1] + (tonumber(cjson.decode(f[2]).delay) or 0)) end
    end
  end
end
local answer, top = { 0 }, (ARGV[1] + 1) * ${TICKS} - 1
for _, name in ipairs(call("ZRANGEBYSCORE", delayed, 0, top, "LIMIT", 0, ARGV[3])) do
  call("ZADD", delayed, ARGV[2] * ${TICKS}, name)
  answer[#answer + 1] = { name, call("HGET", queue .. name, "data") }
end
answer[1] = (call("ZRANGE", delayed, 0, 0, "WITHSCORES")[2] or 0) / ${TICKS}
return answer`,

  /** (...names), on the queue of timers. */
  removeTimers: `
for _, name in ipairs(ARGV) do
  if call("ZREM", queue .. "delayed", name) == 1 then call("DEL", queue .. name) end
end`,

  /** (reader, the last event it has handed on or "", for how long that counts) */
  markRead: `${NOW}
call("HDEL", queue .. "meta:readers", ARGV[1])
if ARGV[2] == "" then return end
local readUntil = string.match(ARGV[2], "^%d+")
call("HSET", queue .. "meta:readers", ARGV[1], string.format("%s %.0f", readUntil, now + ARGV[3]))
if call("PTTL", queue .. "meta:readers") < tonumber(ARGV[3]) then
  call("PEXPIRE", queue .. "meta:readers", ARGV[3])
end`,

  /**
   * (age): removes the events that are older, unless a live process has yet to read them. BullMQ
   * limits only their number, and each that tells of an end holds the whole result.
   */
  trimEvents: `${NOW}
local before = math.max(now - ARGV[1], 0)
local readers = call("HGETALL", queue .. "meta:readers")
for i = 1, #readers, 2 do
  local readUntil, expiry = string.match(readers[i + 1], "^(%d+) (%d+)$")
  if tonumber(expiry) < now then call("HDEL", queue .. "meta:readers", readers[i])
  else before = math.min(before, readUntil + 1) end
end
call("XTRIM", queue .. "events", "MINID", string.format("%.0f", math.floor(before)))`,

  /**
   * (time, the most from each set): removes jobs that ended before that time, as BullMQ does at a
   * later job's end. Gives how many.
   */
  removeEnded: `
local removed = 0
for _, set in ipairs({ "completed", "failed" }) do
  for _, name in ipairs(call("ZRANGEBYSCORE", queue .. set, 0, ARGV[1], "LIMIT", 0, ARGV[2])) do
    local job = queue .. name
    call("DEL", job, job .. ":logs", job .. ":dependencies", job .. ":processed", job .. ":failed",
      job .. ":unsuccessful")
    removed = removed + call("ZREM", queue .. set, name)
  end
end
return removed`,
};

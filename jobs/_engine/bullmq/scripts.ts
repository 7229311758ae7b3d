// The few atomic steps that BullMQ lacks. They use its keys and follow its rules, so whatever a
// dead process leaves half done, BullMQ's stall check recovers. Of ours there are these:
//
//   in a job's hash    bobbin.ending     its end, once decided; valid while BullMQ's `defa` is set
//                      bobbin.attempts   set once its handler has returned, if it has children
//                      bobbin.sealed     set once it takes no more children
//                      bobbin.child:SLOT a child's place in the order, its key and a JSON note
//                      bobbin.own, .sum, .count, .share, .serial   for progress and order
//   in a queue's meta  bobbin.concurrency, .rest, .hold, .paused.*, and counts of failures
//   QUEUE:meta:aside   active jobs that take no seat, for which BullMQ's limit is raised
//   QUEUE:meta:starts  the latest starts, for the rate
//
// KEYS[1] is a job's key, or a queue's, which ends with a colon.

import { HELD } from "./format.ts";

/** Why an active job takes no seat. One that is returning keeps new jobs from taking it. */
export const SEATED = 0;
export const RIDING = 1;
export const LENT = 2;
export const RETURNING = 3;

/** Why `adopt` refused. */
export const PARENT_ENDED = 1;
export const CHILD_UNKNOWN = 2;
export const CYCLE = 3;
export const SECOND_PARENT = 4;

/** BullMQ scores a delayed job with its due time times this. */
const TICKS = 4096;

/** How late a start is dated until its process says that the handler has begun, in milliseconds. */
export const START_MARGIN = 1000;

const BASICS = `
local call, key = redis.call, KEYS[1]
local function split(job) return string.match(job, "^(.*:)([^:]*)$") end
local queue, id = split(key)
local meta, aside = queue .. "meta", queue .. "meta:aside"
local function announce(to, ...)
  call("XADD", to .. "events", "MAXLEN", "~", 10000, "*", "event", ...)
end
local function ring() call("ZADD", queue .. "marker", 0, "0") end
local function holds(job, token) return call("GET", job .. ":lock") == token end
local function finished(job)
  local f = call("HMGET", job, "finishedOn", "returnvalue", "failedReason")
  return f[1] and (f[2] or f[3]), f[2]
end
local function decided(job)
  local f = call("HMGET", job, "defa", "bobbin.ending")
  return f[1] and f[2]
end
local function isOver(job) return call("EXISTS", job) == 0 or finished(job) or decided(job) end
local function takesChildren(job)
  return not isOver(job) and call("HEXISTS", job, "bobbin.sealed") == 0
end
local function setLimit()
  local limit = tonumber(call("HGET", meta, "bobbin.concurrency"))
  if not limit then return call("HDEL", meta, "concurrency") end
  call("HSET", meta, "concurrency", limit + call("ZCOUNT", aside, ${RIDING}, ${LENT}))
end
`;

/** The same sums as in memory. Progress 1 is announced by the job's completion. */
const ROLL_UP = `
local function rollUp(job, ended)
  while job do
    local f = call("HMGET", job, "name", "progress", "bobbin.own", "bobbin.sum", "bobbin.count",
      "bobbin.attempts", "bobbin.share", "parentKey", "finishedOn")
    if not f[1] or f[9] then return end
    local at, name = split(job)
    local progress, now = tonumber(f[2]) or 0, tonumber(f[3]) or 0
    local sum, count = tonumber(f[4]) or 0, tonumber(f[5]) or 0
    if count > 0 and f[6] then
      now = math.min(sum / count, 1)
    elseif count > 0 then
      local lent = (tonumber(call("ZSCORE", at .. "meta:aside", name)) or 0) >= ${LENT}
      now = math.min((now + (lent and sum or 0)) / (count + 1), 1)
    end
    if not ended and now - progress > ((count == 0 or now == 1) and 0 or 0.001) then
      progress = now
      call("HSET", job, "progress", now)
      if now < 1 then announce(at, "progress", "jobId", name, "data", now) end
    end
    local share = ended and 1 or progress
    local rise = share - (tonumber(f[7]) or 0)
    if not f[8] or rise <= 0 or (rise < 0.001 and share < 1) or isOver(f[8]) then return end
    call("HSET", job, "bobbin.share", share)
    call("HINCRBYFLOAT", f[8], "bobbin.sum", rise)
    job, ended = f[8], false
  end
end
`;

const BODIES = {
  /** (concurrency or "", 1 if the group has a delay or a rate) */
  configure: `
if ARGV[2] == "1" then call("HDEL", meta, "max", "duration") end
call("HSET", meta, "bobbin.concurrency", ARGV[1])
setLimit()
ring()`,

  /** Wakes a process that waits for a job. */
  ring: `ring()`,

  /** (who, 1 or 0): the queue is paused while its group or the engine is. */
  pause: `
local flag = "bobbin.paused." .. ARGV[1]
if ARGV[2] == "1" then call("HSET", meta, flag, 1) else call("HDEL", meta, flag) end
local f = call("HMGET", meta, "bobbin.paused.group", "bobbin.paused.engine")
if f[1] or f[2] then
  call("HSET", meta, "paused", 1)
  announce(queue, "paused")
elseif call("HDEL", meta, "paused") == 1 then
  announce(queue, "resumed")
  ring()
end`,

  /** The id of the queue's last event. */
  tip: `
local last = call("XREVRANGE", queue .. "events", "+", "-", "COUNT", 1)[1]
return last and last[1] or "0-0"`,

  /** A number for each state, in the order of `JobState`. */
  counts: `
local held = call("ZCOUNT", queue .. "delayed", ${HELD * TICKS}, "+inf")
local lent = call("ZCOUNT", aside, ${LENT}, ${RETURNING})
local ends = call("HMGET", meta, "bobbin.failed", "bobbin.timedOut", "bobbin.cancelled")
return {
  held,
  call("ZCARD", queue .. "delayed") - held,
  call("ZCARD", queue .. "prioritized") + call("LLEN", queue .. "wait"),
  math.max(call("LLEN", queue .. "active") - lent, 0),
  call("ZCARD", queue .. "waiting-children") + lent,
  call("HGET", queue .. "metrics:completed", "count"),
  ends[1], ends[2], ends[3],
}`,

  /** Gives [state, progress, attempts, ending]. With an ending, that has the state. */
  status: `
local f = call("HMGET", key, "name", "progress", "bobbin.attempts", "ats")
if not f[1] then return false end
local state = f[3] and "waiting" or "queued"
local due = tonumber(call("ZSCORE", queue .. "delayed", id))
if due then
  state = due >= ${HELD * TICKS} and "held" or "delayed"
elseif not f[3] and call("EXISTS", key .. ":lock") == 1 then
  state = (tonumber(call("ZSCORE", aside, id)) or 0) >= ${LENT} and "waiting" or "running"
end
return { state, f[2], f[3] or f[4], finished(key) or decided(key) }`,

  /** (...ids): for each its ending, or 1 if it has none yet, or 0 if it is unknown. */
  endings: `
local all = {}
for i, name in ipairs(ARGV) do
  all[i] = finished(queue .. name) or call("EXISTS", queue .. name)
end
return all`,

  /** (...ids): the data of each. */
  data: `
local all = {}
for i, name in ipairs(ARGV) do all[i] = call("HGET", queue .. name, "data") end
return all`,

  /** (text): the ids that hold it, of the jobs that have not ended. */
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
   * (due, 1 if that is later): gives a held job its time. Gives its data, or nothing if it was not
   * held.
   */
  release: `
if (tonumber(call("ZSCORE", queue .. "delayed", id)) or 0) < ${HELD * TICKS} then return false end
call("ZADD", queue .. "delayed", ARGV[1] * ${TICKS}, id)
call("ZADD", queue .. "marker", "LT", ARGV[1], "1")
if ARGV[2] == "1" then announce(queue, "delayed", "jobId", id, "delay", ARGV[1]) end
return call("HGET", key, "data")`,

  /** (token): a claim that goes back unused was no attempt. */
  uncount: `if holds(key, ARGV[1]) then call("HINCRBY", key, "ats", -1) end`,

  /** (own progress, or "ended") */
  progress: `${ROLL_UP}
if ARGV[1] == "ended" then return rollUp(key, true) end
if isOver(key) then return end
call("HSET", key, "bobbin.own", math.max(ARGV[1], call("HGET", key, "bobbin.own") or 0))
rollUp(key)`,

  /** (token, data, attempts): its handler has returned. */
  returned: `${ROLL_UP}
if not holds(key, ARGV[1]) then return 0 end
call("HSET", key, "data", ARGV[2], "bobbin.attempts", ARGV[3])
rollUp(key)
return 1`,

  /**
   * (token, lock time, ending, state, mode): decides a job's end, and makes it active under the
   * caller's lock, for BullMQ to finish. Mode "own" needs the lock already, and "orphan" first cuts
   * the job from its parent. Gives [ending, the old token, starts, parent, data, number of
   * children].
   */
  decide: `
local token, mode = ARGV[1], ARGV[5]
local parent = call("HGET", key, "parentKey")
if mode == "orphan" and parent then
  call("SREM", parent .. ":dependencies", key)
  call("HDEL", key, "parentKey", "parent")
  parent = false
end
if call("EXISTS", key) == 0 or finished(key) then return false end
local lock, ending = call("GET", key .. ":lock"), decided(key)
if lock ~= token then
  if ending or mode == "own" then return false end
  local left = call("ZREM", queue .. "prioritized", id) + call("ZREM", queue .. "delayed", id) +
    call("ZREM", queue .. "waiting-children", id)
  if left == 0 and call("LREM", queue .. "active", 1, id) == 0 then
    call("LREM", queue .. "wait", -1, id)
  end
  call("RPUSH", queue .. "active", id)
end
call("SET", key .. ":lock", token, "PX", ARGV[2])
if call("ZREM", aside, id) == 1 then setLimit() end
if not ending then
  ending = ARGV[3]
  call("HSET", key, "defa", ARGV[4], "bobbin.ending", ending)
  if ARGV[4] ~= "completed" then call("HINCRBY", meta, "bobbin." .. ARGV[4], 1) end
end
call("DEL", key .. ":unsuccessful")
local f = call("HMGET", key, "ats", "data")
return { ending, lock, f[1], parent, f[2], call("SCARD", key .. ":dependencies") }`,

  /** (ending, starts, 1 if decided): whether a finish whose answer was lost took effect. */
  wasFinished: `
return finished(key) == ARGV[1] and (call("HGET", key, "ats") or "0") == ARGV[2] and
  call("HEXISTS", key, "bobbin.ending") == tonumber(ARGV[3])`,

  /** The first child that failed it, and that child's ending. */
  failedChild: `
local child = call("ZRANGE", key .. ":unsuccessful", 0, 0)[1]
return child and { child, call("HGET", child, "failedReason") }`,

  /** (...children dealt with): some more of the children that an ending job still waits for. */
  nextChildren: `
for _, child in ipairs(ARGV) do call("SREM", key .. ":dependencies", child) end
call("DEL", key .. ":unsuccessful")
return call("SRANDMEMBER", key .. ":dependencies", 200)`,

  takesChildren: `return takesChildren(key)`,

  /**
   * (child, slot, note, BullMQ's `parent` field, 1 if the child is new): makes the job wait for a
   * child as BullMQ would have, whether that has ended or not. Gives a refusal, or the child's
   * ending if it had ended. Adding a failed child again leaves BullMQ waiting for ever; this undoes
   * that too.
   */
  adopt: `${ROLL_UP}
local child, slot = ARGV[1], "bobbin.child:" .. ARGV[2]
local ending, completed = finished(child)
if ending then call("SREM", key .. ":dependencies", child) end
if not takesChildren(key) then return ${PARENT_ENDED} end
if call("EXISTS", child) == 0 then return ${CHILD_UNKNOWN} end
local other = call("HGET", child, "parentKey")
local above = ARGV[5] == "0" and key
while above do
  if above == child then return ${CYCLE} end
  above = call("HGET", above, "parentKey")
end
if not ending and other and other ~= key and not isOver(other) then return ${SECOND_PARENT} end
if call("HEXISTS", key, slot) == 1 then return false end
local order = call("HINCRBY", key, "bobbin.serial", 1)
call("HSET", key, slot, order .. "\\n" .. child .. "\\n" .. ARGV[3])
if not ending then
  call("HSET", child, "parentKey", key, "parent", ARGV[4])
  local isNew = call("SADD", key .. ":dependencies", child) +
    call("HSETNX", child, "bobbin.share", 0)
  if isNew > 0 then call("HINCRBY", key, "bobbin.count", 1) end
  return false
end
if completed then
  if call("HSET", key .. ":processed", child, ending) == 0 then return false end
elseif cjson.decode(ARGV[4]).idof then
  if call("HSET", key .. ":failed", child, ending) == 0 then return false end
else
  call("ZADD", key .. ":unsuccessful", 0, child)
end
call("HINCRBY", key, "bobbin.count", 1)
call("HINCRBYFLOAT", key, "bobbin.sum", 1)
rollUp(key)
return ending`,

  /** (child): forgets a child that has ended, or was just cut off. */
  disown: `
local ended = call("HDEL", key .. ":processed", ARGV[1]) + call("HDEL", key .. ":failed", ARGV[1])
call("HINCRBY", key, "bobbin.count", -1)
call("HINCRBYFLOAT", key, "bobbin.sum",
  0 - (ended > 0 and 1 or call("HGET", ARGV[1], "bobbin.share") or 0))`,

  /**
   * (1 to seal): for each child [slot, entry, its ending or 1 if it has none or 0 if it was
   * disowned]. Sealing gives nothing while the job has a child to wait for, or one that failed it.
   */
  children: `
if ARGV[1] == "1" then
  if call("EXISTS", key .. ":dependencies", key .. ":unsuccessful") > 0 then return false end
  if not isOver(key) then call("HSET", key, "bobbin.sealed", 1) end
end
local all, fields = {}, call("HGETALL", key)
for i = 1, #fields, 2 do
  local slot = string.match(fields[i], "^bobbin%.child:(.*)")
  if slot then
    local child = string.match(fields[i + 1], "^%d+\\n(.*)\\n")
    all[#all + 1] = { slot, fields[i + 1],
      call("HGET", key .. ":processed", child) or call("HGET", key .. ":failed", child) or
        call("SISMEMBER", key .. ":dependencies", child) }
  end
end
return all`,

  /** (token, why, ...ids): with RETURNING, answers whether the one job has its seat back. */
  stand: `${ROLL_UP}
local why, limit = tonumber(ARGV[2]), tonumber(call("HGET", meta, "bobbin.concurrency"))
local seated = 1
for i = 3, #ARGV do
  local name = ARGV[i]
  if holds(queue .. name, ARGV[1]) then
    local was = tonumber(call("ZSCORE", aside, name)) or ${SEATED}
    local now = why
    if why == ${RETURNING} then
      local taken = call("LLEN", queue .. "active") - call("ZCARD", aside)
      if was == ${SEATED} or not limit or taken < limit then now = ${SEATED} else seated = 0 end
    end
    if now == ${SEATED} then call("ZREM", aside, name) else call("ZADD", aside, now, name) end
    if (now >= ${LENT}) ~= (was >= ${LENT}) then
      announce(queue, now >= ${LENT} and "bobbin.lent" or "bobbin.resumed", "jobId", name)
    end
    if now == ${LENT} then rollUp(queue .. name) end
  end
end
setLimit()
if why == ${LENT} then ring() end
return seated`,

  /**
   * (concurrency or ""): forgets jobs whose process has died, and restores a limit that Redis lost.
   */
  prune: `
call("HSETNX", meta, "bobbin.concurrency", ARGV[1])
for _, name in ipairs(call("ZRANGE", aside, 0, -1)) do
  if call("EXISTS", queue .. name .. ":lock") == 0 then call("ZREM", aside, name) end
end
setLimit()`,

  /**
   * (token, lock time, start of the ids, most, now): claims more jobs of a type, to ride in one
   * batch.
   */
  board: `
local riders, most = {}, tonumber(ARGV[4])
for _, name in ipairs(call("ZRANGE", queue .. "prioritized", 0, most + 1000)) do
  if #riders == most then break end
  local job = queue .. name
  local f = string.sub(name, 1, #ARGV[3]) == ARGV[3] and
    call("HMGET", job, "defa", "bobbin.attempts", "data", "priority", "atm", "parentKey")
  if f and not f[1] and not f[2] then
    call("ZREM", queue .. "prioritized", name)
    call("LPUSH", queue .. "active", name)
    call("ZADD", aside, ${RIDING}, name)
    call("SET", job .. ":lock", ARGV[1], "PX", ARGV[2])
    call("HSET", job, "processedOn", ARGV[5])
    announce(queue, "active", "jobId", name, "prev", "waiting")
    riders[#riders + 1] = { name, f[3], f[4], call("HINCRBY", job, "ats", 1), f[5], f[6] }
  end
end
setLimit()
return riders`,

  /**
   * (step, start's name, delay, rate.max or 0, rate.per, delayNext or ""): keeps the delay and a
   * sliding rate on Redis's clock, and shuts BullMQ's limiter until the next start is allowed. In a
   * group with either, a claim shuts it too, by counting to 1, so that jobs come here in order.
   * Step "ask" then gives the wait, or 0 and counts a start; "pass" is for a claim that starts
   * nothing. "started" dates the start anew, and "ended" begins the rest.
   */
  pace: `
local time = call("TIME")
local now = time[1] * 1000 + time[2] / 1000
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
if step ~= "ask" then ring() end
return refused and math.max(left, 1) or 0`,
};

export type Script = keyof typeof BODIES;

/** Each script's name and source. */
export function scripts(): [Script, string][] {
  return Object.entries(BODIES).map(([name, body]) => [name as Script, BASICS + body]);
}

// What all scripts share. They use BullMQ's keys and follow its rules, so its stall check recovers
// whatever a dead process leaves half done. These fields and keys are ours:
//
//   in a job's hash
//     bobbin.order        its number among the jobs added to its queue
//     bobbin.owners       see `owners` below
//     bobbin.ending       its end, once decided; valid while BullMQ's `defa` is set
//     bobbin.attempts     how often its handler was started, once that has returned with children
//     bobbin.started      when that attempt started
//     bobbin.returned     what the job was like then; see `fingerprint` in claiming.ts
//     bobbin.sealed       set once it takes no more children
//     bobbin.child:SLOT   one child; see children.ts
//     bobbin.serial, .count           the last position given to a child, and how many it has
//     bobbin.own, .sum, .share        progress: its own, its children's, what its parent counts
//   in QUEUE:meta
//     bobbin.concurrency, .paused.*   the group's limit and pauses
//     bobbin.rest, .hold              until when its delay, and a handler's `delayNext`, last
//     bobbin.failed, .timedOut, .cancelled   how many jobs have ended so
//   QUEUE:meta:aside      active jobs that take no place, for which BullMQ's limit is raised
//   QUEUE:meta:starts     the latest starts, for the rate
//   QUEUE:meta:readers    how far each process has read the queue's events
//   $control:meta:schedules   each schedule's text and last job
//
// KEYS[1] is a job's key, or a queue's, which ends with a colon. KEYS[2] never exists; see
// `RedisStore.run`.

import { CONTROL, HELD, TIMERS } from "../format.ts";

/** Whether an active job takes one of its group's places, and if not, why not. */
export const HAS_PLACE = 0;
export const IN_BATCH = 1;
export const LENT = 2;
/** It has lent its place and wants it back, which keeps new jobs from taking it. */
export const RETURNING = 3;

/** Why a child cannot be attached. */
export const PARENT_ENDED = 1;
export const CHILD_UNKNOWN = 2;
export const CYCLE = 3;
export const SECOND_PARENT = 4;
export const LOCK_LOST = 5;

/** BullMQ scores a delayed job with its due time times this, plus its rank among equals. */
export const TICKS = 4096;
/** The least score of a held job. */
export const HELD_SCORE: number = HELD * TICKS;

/** The start of every script. */
export const COMMON: string = `
local call, key = redis.call, KEYS[1]
local function split(job) return string.match(job, "^(.*:)([^:]*)$") end
local queue, id = split(key)
local meta, aside = queue .. "meta", queue .. "meta:aside"
local function prefix() return (string.match(queue, "^(.*:)[^:]*:$")) end
local function announce(at, ...)
  call("XADD", at .. "events", "MAXLEN", "~", 10000, "*", "event", ...)
end
-- Release 0.1 takes every message for a revoked lock, and needs an id and a token in each.
local function tellWorkers(event, subject, token, ...)
  call("XADD", prefix() .. "${CONTROL}:events", "MAXLEN", "~", 1000, "*", "event", event,
    "id", string.sub(subject, #prefix() + 1), "token", token, ...)
end
local function wakeWorker(at) call("ZADD", at .. "marker", 0, "0") end
-- A full Redis refuses a script's first write if that may take memory, and no later one.
local function runEvenIfFull() call("DEL", KEYS[2]) end
local function holds(job, token) return call("GET", job .. ":lock") == token end
-- The text of the ending that BullMQ has stored, and a true value if the job completed.
local function finished(job)
  local f = call("HMGET", job, "finishedOn", "returnvalue", "failedReason")
  return f[1] and (f[2] or f[3]), f[1] and f[2]
end
local function decided(job)
  local f = call("HMGET", job, "defa", "bobbin.ending")
  return f[1] and f[2]
end
local function isOver(job) return call("EXISTS", job) == 0 or finished(job) or decided(job) end
local function takesChildren(job)
  return not isOver(job) and call("HEXISTS", job, "bobbin.sealed") == 0
end
-- How many adds with no parent gave this job, as \`isOrphan\` in rules.ts counts them.
local function owners(job)
  local f = call("HMGET", job, "bobbin.owners", "parentKey")
  return tonumber(f[1]) or (f[2] and 0 or 1)
end
local function setLimit()
  local limit = tonumber(call("HGET", meta, "bobbin.concurrency"))
  if not limit then return call("HDEL", meta, "concurrency") end
  call("HSET", meta, "concurrency", limit + call("ZCOUNT", aside, ${IN_BATCH}, ${LENT}))
end
`;

/** A delayed job, and the delayed job that is a timer. */
export const DELAYS: string = `
local function delayUntil(at, name, due)
  local score = due * ${TICKS}
  local top = score + ${TICKS - 1}
  local last = call("ZREVRANGEBYSCORE", at .. "delayed", top, score, "WITHSCORES", "LIMIT", 0, 1)[2]
  call("ZADD", at .. "delayed", last and math.min(last + 1, top) or score, name)
  call("ZADD", at .. "marker", "LT", due, "1")
end
-- The queue and the name of a job's timer, and the job's id. It escapes as \`escapeName\` does.
local function timerOf(job, limit)
  local jobId = string.sub(job, #prefix() + 1)
  local escaped = string.gsub(jobId, "[%%:.$]", function(char)
    return string.format("%%%04x", string.byte(char))
  end)
  return prefix() .. "${TIMERS}:", limit .. "." .. escaped, jobId
end
-- \`after\` is the length of the limit, for the error's message.
local function addTimer(job, limit, now, delay, after)
  local at, name, jobId = timerOf(job, limit)
  call("HSET", at .. name, "name", limit, "timestamp", now, "delay", delay, "priority", 0,
    "data", cjson.encode({ bobbin = 1, job = jobId, after = after }),
    "opts", cjson.encode({ delay = delay, removeOnComplete = true, removeOnFail = true,
      attempts = 100, backoff = { type = "fixed", delay = 1000 } }))
  delayUntil(at, name, now + delay)
end
`;

/** The same sums as in memory. Progress 1 is announced by the job's completion. */
export const ROLL_UP: string = `
local function rollUp(job, ended)
  while job do
    local f = call("HMGET", job, "name", "progress", "bobbin.own", "bobbin.sum", "bobbin.count",
      "bobbin.attempts", "bobbin.share", "parentKey", "finishedOn")
    if not f[1] or f[9] then return end
    local at, name = split(job)
    local progress, computed = tonumber(f[2]) or 0, tonumber(f[3]) or 0
    local sum, count = tonumber(f[4]) or 0, tonumber(f[5]) or 0
    if count > 0 and f[6] then
      computed = math.min(sum / count, 1)
    elseif count > 0 then
      local lent = (tonumber(call("ZSCORE", at .. "meta:aside", name)) or 0) >= ${LENT}
      computed = math.min((computed + (lent and sum or 0)) / (count + 1), 1)
    end
    -- A parent with many children would otherwise announce a step for each.
    local leastStep = (count == 0 or computed == 1) and 0 or 0.001
    if not ended and computed - progress > leastStep then
      progress = computed
      call("HSET", job, "progress", computed)
      if computed < 1 then announce(at, "progress", "jobId", name, "data", computed) end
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

// Scripts that add jobs. They write what BullMQ's `Queue.add` writes, but in one step with the key,
// the parent, the timers, the look for room and the schedule. A transaction around BullMQ's own
// scripts could do none of that conditionally, and runs in part when Redis has forgotten a script.
//
// `spec` is the JSON of a `JobSpec` (adder.ts). Every script can be sent twice and adds once.

import { CONTROL } from "../format.ts";
import { ATTACH } from "./children.ts";
import { DELAYS, HELD_SCORE, LOCK_LOST, PARENT_ENDED, TICKS } from "./common.ts";

/** The answer of `add` when the group has no room. */
export const NO_ROOM = 0;

const STORE = `${DELAYS}
local prepared = {}
local function store(job, spec, typeName, data)
  local at, name = split(job)
  call("HSET", job, "name", typeName, "data", data, "opts", spec.opts, "timestamp", spec.now,
    "delay", spec.delay, "priority", spec.priority, "bobbin.order", call("INCR", at .. "id"))
  if spec.key then
    call("SET", at .. "de:" .. spec.key, name)
    call("HSET", job, "deid", spec.key)
  end
  call("XADD", at .. "events", "*", "event", "added", "jobId", name, "name", typeName)
  if spec.delay > 0 then
    delayUntil(at, name, spec.now + spec.delay)
    announce(at, "delayed", "jobId", name, "delay", spec.now + spec.delay)
  else
    local rank = call("INCR", at .. "pc") % 0x100000000
    call("ZADD", at .. "prioritized", spec.priority * 0x100000000 + rank, name)
    announce(at, "waiting", "jobId", name)
  end
  for _, timer in ipairs(spec.timers) do addTimer(job, timer[1], spec.now, timer[2], timer[3]) end
  local f = prepared[at]
  if not f then
    -- Dashboards find a queue by its meta key.
    call("HSETNX", at .. "meta", "opts.maxLenEvents", 10000)
    f = call("HMGET", at .. "meta", "paused", "concurrency")
    f.needsWorker = not f[1] and not (f[2] and call("LLEN", at .. "active") >= tonumber(f[2]))
    prepared[at] = f
  end
  if f.needsWorker and spec.delay == 0 then
    wakeWorker(at)
    f.needsWorker = false
  end
end
-- The job that has the key and has not ended.
local function holderOf(at, spec)
  local name = spec.key and call("GET", at .. "de:" .. spec.key)
  return name and not isOver(at .. name) and at .. name
end
`;

/** A key that attaches a job to a parent leaves its owners as they are. */
const SHARE = `
local function share(parent, slot, child, tie, more)
  call("HSET", child, "bobbin.owners", owners(child))
  writeEntry(parent, slot, child, noteOf(call("HGET", child, "data"), more))
  attach(parent, child, tie)
end
`;

const SCHEDULES = `local schedules = prefix() .. "${CONTROL}:meta:schedules"`;

export const ADDING_SCRIPTS = {
  /**
   * (spec, type, parent or "", tie, the most that may be queued or "", ...(name, data)): adds all
   * of the jobs or none. Gives a refusal, or the name of the job that a key gave, or nothing.
   */
  add: `${STORE}${ATTACH}${SHARE}
local spec, typeName, tie = cjson.decode(ARGV[1]), ARGV[2], ARGV[4]
local parent = ARGV[3] ~= "" and ARGV[3]
local function slotOf(name) return string.sub(queue, #prefix() + 1) .. name end
if call("EXISTS", queue .. ARGV[6]) == 1 then return false end
if parent and not takesChildren(parent) then return ${PARENT_ENDED} end
local holder = holderOf(queue, spec)
if holder then
  local refusal = parent and whyNot(parent, holder)
  if refusal then return refusal end
  if parent then
    announceFirstChild(parent)
    share(parent, slotOf(ARGV[6]), holder, tie, "")
  else
    call("HSET", holder, "bobbin.owners", owners(holder) + 1)
  end
  return string.sub(holder, #queue + 1)
end
local most = tonumber(ARGV[5])
if most and call("ZCARD", queue .. "prioritized") + call("LLEN", queue .. "wait") > most then
  return ${NO_ROOM}
end
for i = 6, #ARGV, 2 do
  local job, data = queue .. ARGV[i], ARGV[i + 1]
  store(job, spec, typeName, data)
  if parent then
    announceFirstChild(parent)
    writeEntry(parent, slotOf(ARGV[i]), job, noteOf(data, ""))
    attach(parent, job, tie)
  end
end
return false`,

  /**
   * (token, tie, ...(spec, type, slot, data, identity, the slot of an earlier attempt's or "")):
   * gives the handler its children, in order. For each it answers with a refusal, or with [slot,
   * child, its ending if it has completed].
   */
  addChildren: `${STORE}${ATTACH}${SHARE}
if not takesChildren(key) then return ${PARENT_ENDED} end
if not holds(key, ARGV[1]) then return ${LOCK_LOST} end
local tie, start = ARGV[2], prefix()
-- Gives an entry the next position, if its child is one that \`isReusable\` in rules.ts allows.
local function reuse(slot, whateverItsState)
  local position, child, note = readEntry(call("HGET", key, "bobbin.child:" .. slot) or "")
  if not position or position == "0" then return nil end
  local result = call("HGET", key .. ":processed", child)
  local isPending = call("SISMEMBER", key .. ":dependencies", child) == 1 and
    (not decided(child) or call("HGET", child, "defa") == "completed")
  if not (result or isPending or whateverItsState) then return nil end
  writeEntry(key, slot, child, note)
  return { slot, child, result }
end
local function obtain(spec, typeName, slot, data, identity, earlier)
  local found = reuse(slot, true) or earlier ~= "" and reuse(earlier)
  if found then return found end
  local child, more = start .. slot, '"byHandler":true,"identity":"' .. identity .. '",'
  local holder = holderOf(split(child), spec)
  if holder then
    local refusal = whyNot(key, holder)
    if refusal then return refusal end
    share(key, slot, holder, tie, more)
    return { slot, holder }
  end
  store(child, spec, typeName, data)
  writeEntry(key, slot, child, noteOf(data, more))
  attach(key, child, tie)
  return { slot, child }
end
local answers = {}
for i = 3, #ARGV, 6 do
  answers[#answers + 1] = obtain(cjson.decode(ARGV[i]), unpack(ARGV, i + 1, i + 5))
end
return answers`,

  /**
   * (now, delay, timeout or ""): gives a held job its time, and a timer if it has a timeout.
   * Answers whether it was held.
   */
  release: `${DELAYS}
if (tonumber(call("ZSCORE", queue .. "delayed", id)) or 0) < ${HELD_SCORE} then return false end
local now, delay, timeout = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
call("ZADD", queue .. "delayed", (now + delay) * ${TICKS}, id)
call("ZADD", queue .. "marker", "LT", now + delay, "1")
if delay > 0 then announce(queue, "delayed", "jobId", id, "delay", now + delay) end
if timeout then addTimer(key, "timeout", now, delay + math.ceil(timeout), timeout) end
return true`,

  /** (name) */
  readSchedule: `${SCHEDULES}
return call("HGET", schedules, "text:" .. ARGV[1])`,

  /**
   * (name, 1 if it has a text, that text, the new one, and for a job: 1 if it may overlap, spec,
   * type, key, data). Gives 0 if the text differed, 1 if it has advanced, or 2 if with its job.
   */
  advanceSchedule: `${STORE}${SCHEDULES}
local textField, jobField, job = "text:" .. ARGV[1], "job:" .. ARGV[1], ARGV[8]
local f = call("HMGET", schedules, textField, jobField)
if job and f[2] == job then return 2 end
if f[1] ~= (ARGV[2] == "1" and ARGV[3]) then return 0 end
call("HSET", schedules, textField, ARGV[4])
if not job or (ARGV[5] == "0" and f[2] and not isOver(f[2])) then return 1 end
store(job, cjson.decode(ARGV[6]), ARGV[7], ARGV[9])
call("HSET", schedules, jobField, job)
return 2`,
};

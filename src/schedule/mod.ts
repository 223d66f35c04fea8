export { Scheduler, type SchedulerOptions } from "./scheduler.ts";
export * from "./task.ts";

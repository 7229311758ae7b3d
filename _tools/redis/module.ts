// This folder's BullMQ, for the checksum example.
export * as bullmq from "bullmq";

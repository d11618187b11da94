import type { NextConfig } from "next";

export default {
  // The repository around this folder has a lock file too, which Next.js would take for the app's root.
  turbopack: { root: import.meta.dirname },
  // Or `next dev` writes files into the repository.
  agentRules: false,
  experimental: { agentUpgrade: false },
} satisfies NextConfig;

"use client";

import { SignInButton, UserButton, useAuth, useReverification } from "@clerk/nextjs";
import type { ClientOptions } from "@pocketsoc/web";
import { forgetDrafts, useClient } from "@pocketsoc/web/react";
import { useEffect } from "react";
import { downloadExport } from "./download-export";
import { Journal } from "./journal";

export function ClerkJournal({ urls }: { urls: Pick<ClientOptions, "bridgeUrl" | "appUrl" | "streamUrl"> }) {
  const { isLoaded, userId, getToken } = useAuth();
  const client = useClient({ ...urls, userId, getClerkToken: getToken });
  // An export needs a recent sign-in. Clerk asks for one when it is refused, and then tries again.
  const exportAfterVerifying = useReverification(downloadExport);

  useEffect(() => {
    if (isLoaded && !userId) forgetDrafts();
  }, [isLoaded, userId]);

  if (!client) return <main>{isLoaded && <SignInButton mode="modal" />}</main>;
  return <Journal key={userId} client={client} onExport={exportAfterVerifying} account={<UserButton />} />;
}

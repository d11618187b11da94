import type { ReactNode } from "react";
import "./journal.css";

export const metadata = { title: "Journal" };

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body>{children}</body>
    </html>
  );
}

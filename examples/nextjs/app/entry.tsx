import type { Message } from "@pocketsoc/web";

export function Entry({ message }: { message: Message }) {
  const { role, text, modelText, hidden, createdAt } = message;
  if (role === "assistant") return <p className="reply">{text}</p>;
  return (
    <article>
      <time dateTime={createdAt}>
        {new Date(createdAt).toLocaleString([], { dateStyle: "long", timeStyle: "short" })}
      </time>
      <p dir="auto">{text}</p>
      {hidden.length > 0 && (
        <details>
          <summary>With details hidden</summary>
          <p dir="auto">{modelText}</p>
        </details>
      )}
    </article>
  );
}

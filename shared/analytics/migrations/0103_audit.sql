-- Rounded rates for the transparency page. Nothing here is about one person.
CREATE TABLE audit_results (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    day date NOT NULL,
    result jsonb NOT NULL
);

DO $$
BEGIN
    BEGIN
        CREATE ROLE "pocketsoc_audit" LOGIN;
    EXCEPTION WHEN duplicate_object OR unique_violation THEN
        NULL;  -- Another database of the cluster has made it.
    END;
    IF to_regrole('rds_iam') IS NOT NULL THEN
        EXECUTE format('GRANT rds_iam TO %I', 'pocketsoc_audit');
    END IF;
END $$;

-- It reads less than an analyst can, and it can add a result but never change or remove one.
GRANT SELECT ON schema_migrations TO pocketsoc_audit;
GRANT SELECT (
    anon_message_id, anon_thread_id, anon_user_id, month, day, role, word_count, scrubbed_text, feedback_only,
    feedback_comment_scrubbed
) ON anon_messages TO pocketsoc_audit;
GRANT SELECT (anon_thread_id, anon_user_id, month, feedback_comment_scrubbed) ON anon_threads TO pocketsoc_audit;
GRANT INSERT ON audit_results TO pocketsoc_audit;
GRANT SELECT ON audit_results TO pocketsoc_releases;

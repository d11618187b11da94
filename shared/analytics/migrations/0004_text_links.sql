-- Lets a withdrawal find a person's text after its month's salt is gone. There is one row for each thread and month
-- that holds text, and it goes when that text does. A tag is a keyed hash under the person's own key, and includes
-- the month, so no value here is the same in two months. The analyst cannot read this table.
CREATE TABLE text_links (
    anon_thread_id anon_id PRIMARY KEY,
    anon_user_id anon_id NOT NULL,
    month calendar_month NOT NULL,
    person_tag anon_id NOT NULL,
    thread_tag anon_id NOT NULL,
    -- Soc wrote one of the thread's replies after reading a summary or another thread's record.
    from_memory boolean NOT NULL
);

CREATE INDEX ON text_links (person_tag);
CREATE INDEX ON text_links (month);
GRANT SELECT, INSERT, UPDATE, DELETE ON text_links TO pocketsoc_etl;

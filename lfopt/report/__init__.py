"""Results for people: the verdict, tables, and one page that works offline."""

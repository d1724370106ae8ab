rule table:
    """Table I alone."""
    input:
        rules.tabulate.output,
        rules.draw_table.output,
        provenance("table", rules.tabulate.output),

// Ranks the methods of one scenario by the rule of reporting/ranking.py, whose constants are `rule`.
// Each row has {value, error, failed}, and gains {place, rank, tied} if it is ranked.
function rankMethods(rows, { better, reference, percent, leaves_out: leavesOut }, rule) {
  if (better === "neither") return;
  const loss = ({ value }) => (better === "lower" ? value : better === "higher" ? -value : Math.abs(value - reference));
  const mostFitted = Math.max(...rows.filter((row) => !Number.isNaN(row.value)).map((row) => 1 - (row.failed || 0)));
  const ranked = rows
    .filter((row) => !Number.isNaN(row.value))
    .filter((row) => !leavesOut || 1 - (row.failed || 0) >= rule.least_fitted * mostFitted)
    .sort((a, b) => loss(a) - loss(b) || 0);
  let leader;
  ranked.forEach((row, place) => {
    row.place = place;
    const own = percent ? row.error : Math.min(row.error, rule.most_error * leader?.error);
    const noise = rule.errors * Math.hypot(leader?.error || 0, own || 0);
    if (leader && (loss(row) === loss(leader) || loss(row) - loss(leader) <= noise + 1e-12)) {
      [row.rank, row.tied, leader.tied] = [leader.rank, true, true];
    } else {
      [row.rank, row.tied, leader] = [place + 1, false, row];
    }
  });
}

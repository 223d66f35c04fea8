/** The colour of a channel. Neighbours are far apart. */
export function colourOf(channel) {
  return `hsl(${(channel * 137 + 60) % 360} 75% 62%)`;
}

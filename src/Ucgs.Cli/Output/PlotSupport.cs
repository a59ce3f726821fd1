using SkiaSharp;

namespace Ucgs.Cli.Output;

/// <summary>Finds out, before a solve, whether this machine can draw a plot with text in it.</summary>
internal static class PlotSupport
{
    private const string Letters = "Value, lower bound; gap 0123456789.e-";
    private static readonly string[] Preferred = ["Segoe UI", "Helvetica Neue", "Open Sans", "Noto Sans", "DejaVu Sans", "Liberation Sans", "Arial"];

    /// <summary>Returns the font family to draw with.</summary>
    public static string Require()
    {
        try
        {
            return FindFont() ?? throw new InputException("--plot needs a font, and this machine has none. Install one (on Debian, fonts-dejavu-core), or use --trace.");
        }
        catch (Exception error) when (error is DllNotFoundException or TypeInitializationException)
        {
            throw new InputException("--plot needs the native library of SkiaSharp, which does not load on this machine. Use --trace instead.");
        }
    }

    // Without fontconfig Skia substitutes nothing for a missing family, so only an installed one will do.
    private static string? FindFont()
    {
        string[] installed = SKFontManager.Default.GetFontFamilies();
        return Preferred.Intersect(installed).Concat(installed).FirstOrDefault(family =>
        {
            using SKTypeface? face = SKTypeface.FromFamilyName(family);
            return face is { GlyphCount: > 0 } && face.ContainsGlyphs(Letters);
        });
    }
}
